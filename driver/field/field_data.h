#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "driver/estimates/growth_logs.h"
#include "driver/field/answers.h"
#include "driver/field/fitted.h"
#include "driver/field/trains.h"
#include "frontend/program.h"

namespace ftm::driver {

struct StudyResults;

/// Gives a program's fits their laws.
class FieldData final : public frontend::field::Provider {
 public:
  /// The program owns it. With `everything`, checking the program answers each fit in it.
  static FieldData& attach(frontend::Program& program, const std::string& model,
                           bool everything = false);
  /// Null if none is attached.
  static FieldData* of(const frontend::Program& program);

  FieldData(frontend::Program& program, const std::string& model, bool everything);

  std::shared_ptr<const frontend::field::Fit> fit(
      const frontend::field::FitRequest& request,
      std::vector<frontend::Diagnostic>& found) override;
  std::shared_ptr<const frontend::field::Growth> growth(
      const frontend::field::GrowthRequest& request,
      std::vector<frontend::Diagnostic>& found) override;
  bool wants_all() const override { return everything_; }
  void declare(const std::shared_ptr<const frontend::field::Log>& log) override;

  Shelf& shelf() { return shelf_; }
  Answers& answers() { return answers_; }

  /// Those asked for so far, each once.
  const std::deque<Fitted>& fits() const { return fits_; }
  const std::deque<FittedGrowth>& growths() const { return growths_.all(); }
  /// Notes on the results which fits are only bounds.
  void annotate(StudyResults& study) const;
  /// Only with `everything`.
  const std::vector<std::shared_ptr<const frontend::field::Log>>& logs() const { return logs_; }

  /// Throws FieldError. `alarms` may be null. The codes tell whether the units are trains.
  const runtime::logs::Windows& windows(const frontend::field::Log& maintenance,
                                        const frontend::field::Log* alarms,
                                        const runtime::logs::Codes& codes = {});

 private:
  void settle(Fitted& fitted);
  Record estimate(Fitted& fitted);
  runtime::logs::Sample sample_for(Fitted& fitted);
  void warn_of(const Fitted& fitted);
  void warn_of_codes(const frontend::field::FitRequest& request);

  frontend::Diagnostics& diagnostics_;
  bool everything_;
  Shelf shelf_;
  Answers answers_;
  GrowthLogs growths_{shelf_, answers_};
  TrainRecords trains_{shelf_};
  std::deque<Fitted> fits_;
  std::map<std::string, const Fitted*> by_question_;
  std::vector<std::shared_ptr<const frontend::field::Log>> logs_;
  std::map<std::pair<const void*, const void*>, runtime::logs::Windows> windows_;
};

/// A program whose fits read their logs, or else the frozen file. Like Program::from_files.
frontend::Program program_with_data(const std::vector<std::string>& paths);

}  // namespace ftm::driver
