#include "frontend/studies/search_range.h"

#include <array>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/source/codes/studies.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

/// `1 .. 4` counts, but `0% .. 100%` and `1.0 .. 4.0` do not.
bool counts(const Scope& scope, const syntax::Expr& end, double value) {
  const bool has_fraction = end.as<syntax::Number>() != nullptr &&
                            scope.text(end.span).find_first_of(".%") != std::string_view::npos;
  return whole_number(value) && !has_fraction;
}

std::optional<SearchRange> read_ends(const Scope& scope, const Setting& varied,
                                     const syntax::Range& range) {
  const std::array ends{evaluate(scope, *range.from), evaluate(scope, *range.to)};
  const std::optional<Dimension> dimension = common_dimension(scope, ends);
  if (!dimension) return SearchRange{};
  const auto low = expect_constant(scope, ends[0], *dimension, Sign::Any, "the end of a range");
  const auto high = expect_constant(scope, ends[1], *dimension, Sign::Any, "the end of a range");
  if (!low || !high) return SearchRange{};
  const auto& type = varied.parameter.declaration->as<syntax::Constant>()->type;
  if (dimension->is_plain() && counts(scope, *range.from, *low) &&
      counts(scope, *range.to, *high) && !(type && type->text == "probability")) {
    return std::nullopt;
  }
  if (*low < *high) return SearchRange{true, *low, *high, *dimension};
  scope.report(codes::bad_range, varied.source->span, "there is nothing between these ends",
               "put the smaller end first, or give one value as a list");
  return SearchRange{};
}

}  // namespace

std::optional<SearchRange> range_to_search(const Workspace& workspace, const Job& job,
                                           const Setting& varied,
                                           const std::vector<const syntax::Declaration*>& others) {
  const auto* range = varied.source->as<syntax::Range>();
  if (job.objective == nullptr || range == nullptr || range->step) return std::nullopt;
  Context context(workspace, job);
  const Scope scope{context, job.module};
  std::optional<SearchRange> found;
  try {
    found = read_ends(scope, varied, *range);
  } catch (const TooLarge&) {
    return SearchRange{};
  }
  for (const syntax::Declaration* other : others) {
    if (!context.constants.contains(other)) continue;
    scope.report(codes::bad_vary, varied.source->span,
                 fmt::format("these ends depend on `{}`, which is varied too",
                             other->as<syntax::Constant>()->name.text),
                 "vary a ratio instead, and multiply by it in the model");
    return SearchRange{};
  }
  return found;
}

}  // namespace ftm::frontend
