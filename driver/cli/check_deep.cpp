#include "driver/cli/check_deep.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "backends/proof/claims.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"
#include "driver/output/units.h"
#include "frontend/program.h"
#include "frontend/source/codes/proofs.h"
#include "ir/print.h"
#include "ir/uncertainty.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_points_explored = 24;

/// How a property is put to the user. `{}` stands for the name in a claim.
struct Phrasing {
  const frontend::Code& code;
  std::string_view heading;
  std::string_view holds;
  std::string_view violated;
  std::string_view cure;
};

Phrasing phrasing_of(proof::Property property) {
  namespace codes = frontend::codes;
  switch (property) {
    case proof::Property::CanFail:
      return {codes::cannot_fail, "every gate can fail", "`{}` can fail", "`{}` can never fail",
              "see whether a task, a restriction or the time that a law takes rules it out"};
    case proof::Property::CanBeRestored:
      return {codes::stays_failed, "every fault can be restored", "`{}` can be restored",
              "`{}` can fail, but is never restored",
              "give it a `repair` law, or restore it in a task that runs while it has failed"};
    case proof::Property::TimeGoesOn:
      return {codes::time_lock, "no deadlock", "time cannot stop", "deadlock: time stops in a loop",
              "give one of its tasks a duration with `takes`, or one of its transitions a law"};
    case proof::Property::NetGoesOn:
      return {codes::net_deadlock, "no deadlock", "the net of `{}` has no deadlock",
              "deadlock: the net of `{}` halts while tokens wait",
              "take the tokens that belong together in one transition, or give them a way back"};
    case proof::Property::IsBounded: break;
  }
  return {codes::unbounded_place, "places are bounded", "`{}` is bounded",
          "`{}` can get any number of tokens",
          "limit the transitions that fill it, with a place for the free room or with `when`"};
}

frontend::Diagnostic diagnostic_for(const proof::Claim& claim, const std::string& subject,
                                    std::uint64_t budget) {
  const Phrasing phrasing = phrasing_of(claim.property);
  const auto about = [&claim](std::string_view text) {
    return fmt::format(fmt::runtime(text), claim.name);
  };
  if (claim.verdict == proof::Verdict::NotProved) {
    const bool is_large = claim.obstacle.empty();
    return frontend::Diagnostic(
               frontend::codes::not_proved, claim.span,
               fmt::format("not proved: {}, in {}", about(phrasing.holds), subject))
        .noted(is_large ? "the search ended at its budget of " + counted(budget, "state")
                        : claim.obstacle)
        .cured(is_large ? "raise `--budget`, or study a smaller component" : "");
  }
  frontend::Diagnostic found(phrasing.code, claim.span,
                             fmt::format("{}, in {}", about(phrasing.violated), subject));
  if (!claim.trace.empty()) {
    found.notes.emplace_back(claim.is_shortest ? "a shortest trace:"
                                               : "a trace, maybe not the shortest:");
    found.notes.insert(found.notes.end(), claim.trace.begin(), claim.trace.end());
  }
  return std::move(found).noted(claim.outcome).cured(std::string(phrasing.cure));
}

std::string verdicts_on(const std::vector<proof::Claim>& claims) {
  std::string lines;
  using enum proof::Property;
  for (const proof::Property property : {CanFail, CanBeRestored, TimeGoesOn, IsBounded}) {
    const std::string_view heading = phrasing_of(property).heading;
    std::map<proof::Verdict, std::size_t> counts;
    for (const proof::Claim& claim : claims) {
      if (phrasing_of(claim.property).heading == heading) ++counts[claim.verdict];
    }
    std::string verdict = "proved";
    if (counts.contains(proof::Verdict::NotProved)) verdict = "not proved";
    if (counts.contains(proof::Verdict::Violated)) verdict = "violated";
    if (counts.empty() && property != CanBeRestored) continue;
    if (counts.empty()) verdict = "not checked, as nothing is ever restored";
    lines += fmt::format("  {:<29}{}\n", heading, verdict);
  }
  return lines;
}

class DeepCheck {
 public:
  DeepCheck(const std::string& file, std::uint64_t budget, frontend::Diagnostics& found)
      : file_(file), budget_(budget), found_(found) {}

  std::string run() {
    frontend::Program program = frontend::Program::from_files({file_});
    try {
      if (!program.studies().empty()) {
        explore_studies(program);
      } else if (std::optional<ir::Model> model = program.model({})) {
        explore({.model = std::move(*model)});
      } else {
        give_up({}, "the last component needs values");
      }
    } catch (const frontend::UsageError& error) {
      summary_ += fmt::format("{}: nothing to explore, as {}\n", file_, error.what());
    }
    return summary_;
  }

 private:
  void give_up(ir::Span span, const std::string& reason) {
    found_.add(frontend::Diagnostic(frontend::codes::not_proved, span,
                                    fmt::format("not proved: {}, in {}", reason, file_))
                   .cured("add a study with the values that matter"));
  }

  void explore_studies(frontend::Program& program) {
    std::optional<frontend::Scenarios> scenarios = program.select({});
    if (!scenarios) return give_up({}, "the studies need values");
    for (const frontend::StudyShape& study : scenarios->studies()) {
      const std::size_t points = std::min(study.points, most_points_explored);
      for (std::size_t i = 0; i < study.policies * points; ++i) {
        std::optional<ir::Scenario> scenario =
            scenarios->make(study.first + i / points * study.points + i % points);
        if (!scenario) return give_up({}, "a scenario has errors");
        if (i == 0 && points < study.points) {
          give_up(scenario->model.parts[0].span,
                  fmt::format("`{}` has {} points past its first {}", study.name,
                              study.points - points, points));
        }
        explore(std::move(*scenario));
      }
    }
  }

  void explore(ir::Scenario scenario) {
    ir::Model& model = scenario.model;
    model.questions.clear();
    if (!models_.insert(ir::to_string(model)).second) return;
    const std::string kind =
        model.name + (scenario.policy.empty() ? "" : " under " + scenario.policy);
    std::vector<std::string> values;
    for (const ir::Parameter& parameter : scenario.parameters) {
      const Unit unit = round_unit(parameter.dimension, std::vector{parameter.value});
      values.push_back(parameter.name + " = " + unit.show(parameter.value));
    }
    if (ir::is_uncertain(model)) values.emplace_back("one value of each uncertain parameter");
    const std::string subject = joined({kind, joined(values)}, " with ");
    const std::vector<proof::Claim> claims = proof::prove(std::move(model), budget_);
    for (const proof::Claim& claim : claims) {
      // Like parts, and the points of a grid, would say the same again.
      if (claim.verdict != proof::Verdict::Proved &&
          told_.emplace(kind, claim.span, claim.property, claim.verdict).second) {
        found_.add(diagnostic_for(claim, subject, budget_));
      }
    }
    summary_ += fmt::format("{}: {}\n{}", file_, subject, verdicts_on(claims));
  }

  const std::string& file_;
  std::uint64_t budget_;
  frontend::Diagnostics& found_;
  std::set<std::string> models_;
  std::set<std::tuple<std::string, ir::Span, proof::Property, proof::Verdict>> told_;
  std::string summary_;
};

}  // namespace

std::string check_deeply(const std::string& file, std::uint64_t budget,
                         frontend::Diagnostics& found) {
  return DeepCheck(file, budget, found).run();
}

}  // namespace ftm::driver
