#include "frontend/elaborate/common_cause.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/gates.h"
#include "frontend/limits.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "ir/walk.h"

namespace ftm::frontend {
namespace {

/// At [k - 1], the part of a member's failures in which k members fail.
using Shares = std::vector<double>;

double binomial(std::size_t n, std::size_t k) {
  double ways = 1;
  for (std::size_t i = 1; i <= std::min(k, n - k); ++i) {
    ways = ways * static_cast<double>(n - i + 1) / static_cast<double>(i);
  }
  return ways;
}

Shares greek_letter_shares(const std::vector<double>& factors, std::size_t size) {
  Shares shares(size);
  double reaching = 1;
  for (std::size_t i = 0; i < size; ++i) {
    const double going_on = i < factors.size() ? factors[i] : 0;
    shares[i] = reaching * (1 - going_on);
    reaching *= going_on;
  }
  return shares;
}

std::optional<Shares> alpha_shares(const CallSite& site, const std::vector<double>& factors,
                                   std::size_t size) {
  // Published factors are rounded, and the shares do not depend on their scale.
  constexpr double tolerance = 0.01;
  const double sum = std::accumulate(factors.begin(), factors.end(), 0.0);
  if (std::abs(sum - 1) > tolerance) {
    site.scope.report(codes::bad_common_cause, site.span,
                      fmt::format("these alpha factors add up to {}, not 1", show(sum)),
                      "start with the share of single failures, as in `alpha_factor(0.95, 0.05)`");
    return std::nullopt;
  }
  Shares shares(size);
  for (std::size_t i = 0; i < factors.size(); ++i)
    shares[i] = static_cast<double>(i + 1) * factors[i];
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

/// Without a size, it only checks the model.
std::optional<Shares> read_shares(const Scope& scope, const syntax::Expr& model,
                                  std::optional<std::size_t> size) {
  const auto* call = model.as<syntax::Call>();
  const std::string_view name = call != nullptr ? std::string_view(call->callee.text) : "";
  const std::vector<std::string_view> known{"beta_factor", "mgl", "alpha_factor"};
  if (std::ranges::find(known, name) == known.end()) {
    if (model.as<syntax::Invalid>() != nullptr) return std::nullopt;
    scope.report(
        codes::bad_common_cause, model.span, "expected a model of common causes",
        suggestion(name, known, "write `beta_factor(...)`, `mgl(...)` or `alpha_factor(...)`"));
    return std::nullopt;
  }
  const CallSite site{scope, *call, model.span};
  const std::vector<Operand> given = name == "beta_factor"
                                         ? std::vector{Arguments(site, {"beta"}, 1).value("beta")}
                                         : inputs_of(site).items;
  std::vector<double> factors;
  for (const Operand& factor : given) {
    if (const auto chance = expect_probability(scope, factor)) factors.push_back(*chance);
  }
  if (factors.size() < given.size() || !size) return std::nullopt;
  if (name == "beta_factor") {
    Shares shares(*size);
    shares.front() = 1 - factors.front();
    shares.back() = factors.front();
    return shares;
  }
  const std::size_t most = name == "mgl" ? *size - 1 : *size;
  if (factors.size() > most) {
    scope.report(codes::wrong_arguments, model.span,
                 fmt::format("for a group of {}, `{}` takes at most {}", *size, name, most),
                 "remove the last factors");
    return std::nullopt;
  }
  if (*size > limits::common_cause_group) {
    scope.report(codes::past_limit, model.span,
                 fmt::format("`{}` takes groups of at most {}", name, limits::common_cause_group),
                 "use `beta_factor`, which takes any number");
    return std::nullopt;
  }
  return name == "mgl" ? greek_letter_shares(factors, *size) : alpha_shares(site, factors, *size);
}

/// The law with its hazard, or its chance, multiplied by `share`.
ir::Law share_of(const ir::Law& law, double share) {
  if (const auto* start = law.as<ir::Probability>())
    return {ir::Probability{start->chance * share}};
  if (const auto* steady = law.as<ir::Exponential>())
    return {ir::Exponential{steady->rate * share}};
  const ir::Weibull& wear = *law.as<ir::Weibull>();
  const double scale = wear.scale / std::pow(share, 1 / wear.shape);
  if (!std::isfinite(scale)) return {ir::Exponential{0}};
  return {ir::Weibull{wear.shape, scale}};
}

/// The numbers that define the fault's law, if that can be split.
std::optional<std::pair<double, double>> splittable(const ir::Fault& fault) {
  if (fault.phases.size() > 1) return std::nullopt;
  const ir::Law& law = fault.phases.front().law;
  if (const auto* start = law.as<ir::Probability>()) return {{start->chance, 0}};
  if (const auto* steady = law.as<ir::Exponential>()) return {{steady->rate, 0}};
  if (const auto* wear = law.as<ir::Weibull>()) return {{wear->shape, wear->scale}};
  return std::nullopt;
}

class Splitter {
 public:
  explicit Splitter(Context& context)
      : context_(context), model_(context.scenario.model), own_clock_(model_.faults.size()) {
    for (const ir::Acceleration& acceleration : model_.accelerations) {
      for (const ir::FaultId fault : acceleration.faults) own_clock_[fault] = true;
    }
    for (const ir::Task& task : model_.tasks) {
      ir::for_each_action(task.actions, [this](const ir::Action& action) {
        if (const auto* restore = std::get_if<ir::Restore>(&action.form))
          own_clock_[restore->fault] = true;
      });
    }
  }

  void split(const Scope& scope, const syntax::Common& text, ir::Span span) {
    const auto members = read_members(scope, text, span);
    const auto shares =
        read_shares(scope, text.model, members ? std::optional(members->size()) : std::nullopt);
    if (!members || !have_one_law(scope, *members, span) || !shares) return;
    const ir::Law whole = model_.faults[members->front()].phases.front().law;
    for (const ir::FaultId member : *members) {
      model_.faults[member].phases.front().law = share_of(whole, shares->front());
      groups_[member] = span;
    }
    for (std::size_t k = 2; k <= members->size(); ++k) {
      if ((*shares)[k - 1] == 0) continue;
      add_shocks(*members, k,
                 share_of(whole, (*shares)[k - 1] / binomial(members->size() - 1, k - 1)), span);
    }
  }

 private:
  std::optional<std::vector<ir::FaultId>> read_members(const Scope& scope,
                                                       const syntax::Common& text, ir::Span span) {
    const Flattened items = flatten(scope, text.members);
    std::vector<ir::FaultId> members;
    for (const Operand& item : items.items) {
      const auto* ref = item.value.as<FaultRef>();
      if (ref == nullptr) {
        wrong_kind(scope, item, "a fault", "name the faults behind it, as in `pump[*].motor`");
      } else if (groups_.contains(ref->fault) && !context_.sampled) {
        scope.report(
            Diagnostic(codes::bad_common_cause, item.span,
                       fmt::format("`{}` is in two groups", model_.faults[ref->fault].name))
                .also(groups_.at(ref->fault), "the other group")
                .cured("join the groups, or model one cause as a fault with a `trigger`"));
      } else if (!groups_.contains(ref->fault)) {
        members.push_back(ref->fault);
      }
    }
    if (members.size() < items.items.size() || items.open) return std::nullopt;
    if (has_repeats(scope, *events_of(scope, items), items.items)) return std::nullopt;
    if (members.size() >= 2) return members;
    scope.report(codes::bad_common_cause, span, "a common cause needs two faults or more",
                 "list the others, or remove it");
    return std::nullopt;
  }

  bool have_one_law(const Scope& scope, const std::vector<ir::FaultId>& members, ir::Span span) {
    const ir::Fault& first = model_.faults[members.front()];
    for (const ir::FaultId id : members) {
      if (context_.certainty[id] != Context::Certainty::Law) return false;
      const ir::Fault& fault = model_.faults[id];
      const auto numbers = splittable(fault);
      const ir::Law& law = fault.phases.front().law;
      std::string problem;
      if (!numbers) {
        problem =
            fmt::format("the law of `{}` is not exponential, Weibull or `probability`", fault.name);
      } else if (law.form.index() != first.phases.front().law.form.index() ||
                 !nearly_equal(numbers->first, splittable(first)->first) ||
                 !nearly_equal(numbers->second, splittable(first)->second)) {
        problem = fmt::format("`{}` and `{}` have different laws", first.name, fault.name);
      } else if (law.as<ir::Weibull>() != nullptr &&
                 (own_clock_[id] || fault.repair || fault.dormancy != 1)) {
        problem = fmt::format(
            "`{}` wears by a Weibull law, and is restored, accelerated or dormant", fault.name);
      } else {
        continue;
      }
      scope.report(Diagnostic(codes::bad_common_cause, span, problem)
                       .also(fault.span, "declared here")
                       .cured("model the cause as a fault of its own, and let it `trigger` these"));
      return false;
    }
    return true;
  }

  /// One for each set of `k` members.
  void add_shocks(const std::vector<ir::FaultId>& members, std::size_t k, const ir::Law& law,
                  ir::Span span) {
    std::string chosen = std::string(k, 'y') + std::string(members.size() - k, 'n');
    do {
      context_.spend(1, span);
      ir::Shock shock{.span = span, .law = law};
      for (std::size_t i = 0; i < members.size(); ++i) {
        if (chosen[i] == 'y') shock.members.push_back(members[i]);
      }
      const std::size_t named = std::min(k, limits::common_cause_group);
      for (std::size_t i = 0; i < named; ++i) {
        shock.name += (i == 0 ? "common(" : ", ") + model_.faults[shock.members[i]].name;
      }
      shock.name += named < k ? fmt::format(" and {} more)", k - named) : ")";
      model_.shocks.push_back(std::move(shock));
    } while (std::ranges::prev_permutation(chosen).found);
  }

  Context& context_;
  ir::Model& model_;
  /// For each fault, whether its age can differ from the time since the start.
  std::vector<bool> own_clock_;
  std::map<ir::FaultId, ir::Span> groups_;
};

}  // namespace

void split_common_causes(Context& context) {
  Splitter splitter(context);
  for (const PlacedMember& placed : context.members) {
    if (const auto* common = placed.member->as<syntax::Common>()) {
      splitter.split(placed.scope, *common, placed.member->span);
    }
  }
}

}  // namespace ftm::frontend
