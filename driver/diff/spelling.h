#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "frontend/source/sources.h"
#include "frontend/syntax/scan.h"
#include "ir/readable.h"

// Forms of a statement that do not depend on how it was spelt.
namespace ftm::driver::diff {

/// Values that agree to so many digits are the same.
constexpr ir::Readable precisely{.digits = 10};

/// The text of statements.
class Quoter {
 public:
  explicit Quoter(const frontend::Sources& sources) : sources_(sources) {}

  struct Quote {
    std::string text;
    std::string tokens;
  };
  /// With the block that follows the span, if `with_block`.
  Quote operator()(ir::Span span, bool with_block = false);

 private:
  const frontend::Sources& sources_;
  std::map<ir::FileId, std::vector<frontend::syntax::Token>> tokens_;
};

/// A hash of each node, in which the order and nesting of `and` and `or` do not count.
std::vector<std::uint64_t> fingerprints_of(const ir::Model& model);

/// Spells the statements of one instance.
struct Wording {
  const ir::Model& model;
  ir::PartId part = 0;
  /// The faults of the instance and of its parts.
  ir::FaultId first_fault = 0;
  ir::FaultId end_fault = 0;
  std::string_view currency;
  std::function<std::string(ir::ExprId)> expr;

  using Lines = std::vector<std::string>;

  std::string names(std::vector<ir::FaultId> faults) const;
  Lines of(const ir::Fault& fault) const;
  Lines of(const ir::Task& task) const;
  Lines of(const ir::Trigger& trigger) const;
  Lines of(const ir::Acceleration& acceleration) const;
  Lines of(const ir::Restriction& restriction) const;
  Lines of(const ir::RunningCost& cost) const;
  Lines of(const ir::Transition& transition) const;

 private:
  std::string local(const std::string& name) const { return ir::name_within(model, part, name); }
  Lines of(const std::vector<ir::Action>& actions) const;
};

}  // namespace ftm::driver::diff
