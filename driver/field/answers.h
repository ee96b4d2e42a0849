#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "driver/field/frozen.h"
#include "driver/field/shelf.h"
#include "frontend/source/sources.h"

namespace ftm::driver {

/// A question to field data whose answer can be frozen.
struct Asked {
  std::string kind;
  std::string name;
  ir::Span span;
  /// All that the answer depends on, but for the data. Its hash finds the frozen answer, so it
  /// must be spelt the same in every release.
  std::string text;
  std::vector<std::shared_ptr<const frontend::field::Log>> logs;
};

struct Answer {
  Record record;
  /// The file that it is from; empty if it is from the logs.
  std::string frozen_in;
};

/// Answers from the logs where they are at hand, and else from the file beside the model. Says
/// when that file is stale.
class Answers {
 public:
  Answers(std::string model, const frontend::Sources& sources, frontend::Diagnostics& diagnostics,
          Shelf& shelf)
      : model_(std::move(model)), sources_(sources), diagnostics_(diagnostics), shelf_(shelf) {}

  /// Each call with the logs at hand calls `compute`. Throws FieldError, as `compute` may.
  Answer get(const Asked& asked, const std::function<Record()>& compute);

  /// From now on the logs must be at hand, and the frozen file is not looked at.
  void start_afresh() { afresh_ = true; }
  /// Of all that has been answered from the logs. Throws FieldError.
  std::string text_to_freeze();

  /// Those that have stood in for logs.
  const std::vector<std::string>& files_used() const { return files_used_; }
  /// Whether the model has a frozen file.
  bool can_stand_in() { return !afresh_ && file_beside(model_) != nullptr; }

 private:
  struct Found {
    const FrozenFile* file = nullptr;
    const FrozenEntry* entry = nullptr;
  };

  const FrozenFile* file_beside(const std::string& model);
  Found look_up(const Asked& asked);
  Answer thaw(const Asked& asked, const Found& found, frontend::Diagnostic absence);
  void compare(const Asked& asked, const Found& found, const Record& fresh);
  /// The name of a log that is at hand, and is not what was frozen; or nothing.
  std::string changed_log(const Asked& asked, const FrozenEntry& entry);
  void say_stale(const Asked& asked, const FrozenFile& file, const std::string& why,
                 std::string consequence);

  std::string model_;
  const frontend::Sources& sources_;
  frontend::Diagnostics& diagnostics_;
  Shelf& shelf_;
  bool afresh_ = false;
  std::map<std::string, std::optional<FrozenFile>> files_;
  std::map<std::string, std::pair<Asked, Record>> computed_;
  std::vector<std::string> files_used_;
  std::vector<std::string> said_;
};

}  // namespace ftm::driver
