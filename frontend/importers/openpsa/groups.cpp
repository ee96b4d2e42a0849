#include "frontend/importers/openpsa/groups.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "frontend/importers/formula.h"

namespace ftm::frontend::importers::openpsa {
namespace {

class GroupWriter {
 public:
  GroupWriter(const Group& group, Evaluator& evaluator, Draft& draft)
      : group_(group),
        evaluator_(evaluator),
        draft_(draft),
        model_(group.element.at("model")),
        size_(group.members.size()) {}

  void write() {
    if (!is("beta-factor") && !is("MGL") && !is("alpha-factor") && !is("phi-factor")) {
      refuse(codes::wrong_value_in_tree, model_.span,
             "a model is `beta-factor`, `MGL`, `alpha-factor` or `phi-factor`");
    }
    const std::vector<Element> parts = group_.element.children(3);
    if (parts[1].tag() != "distribution") parts[1].refuse_as_not("`<distribution>`");
    const Value total =
        evaluator_.chance(parts[1].only_child(), *group_.scope, {"group", model_.span});
    for (std::size_t i = 2; i < parts.size(); ++i) {
      const bool several = parts[i].tag() == "factors";
      for (const Element& factor : several ? parts[i].children(1) : std::vector{parts[i]}) {
        read_factor(factor);
      }
    }
    check_factors();
    if (total.form == Value::Form::One && !is("phi-factor")) return write_common(total);
    write_each_cause(total);
  }

 private:
  bool is(std::string_view model) const { return model_.text == model; }
  std::size_t first_level() const { return is("beta-factor") ? size_ : is("MGL") ? 2 : 1; }
  Scalar constant(double value) const { return Scalar::of(model_.span, value); }

  void read_factor(const Element& factor) {
    if (factor.tag() != "factor") factor.refuse_as_not("`<factor>`");
    factor.allow({"level"});
    const std::optional<Text> stated = factor.find("level");
    const double level = stated ? read_number(stated->text, stated->span)
                                : static_cast<double>(std::max(first_level(), last_level_ + 1));
    if (level < static_cast<double>(first_level()) || level > static_cast<double>(size_) ||
        level != std::floor(level)) {
      refuse(
          codes::wrong_value_in_tree, stated ? stated->span : factor.span(),
          fmt::format("the levels of this group's factors go from {} to {}", first_level(), size_));
    }
    last_level_ = static_cast<std::size_t>(level);
    const Scalar value = evaluator_.scalar(factor.only_child(), *group_.scope);
    if (value.value < 0 || value.value > 1) {
      refuse(codes::wrong_value_in_tree, value.expr.span, "a factor must lie between 0 and 1");
    }
    if (const auto [first, is_new] = factors_.emplace(last_level_, value); !is_new) {
      refuse_twice(fmt::format("level {}", last_level_), value.expr.span, first->second.expr.span);
    }
  }

  void check_factors() {
    if (factors_.rbegin()->first + 1 != first_level() + factors_.size()) {
      refuse(codes::wrong_value_in_tree, model_.span, "a level of this group has no factor");
    }
    double sum = 0;
    for (const auto& entry : factors_) sum += entry.second.value;
    if ((is("phi-factor") && std::abs(sum - 1) > 1e-4) || (is("alpha-factor") && sum == 0)) {
      refuse(codes::wrong_value_in_tree, model_.span,
             fmt::format("this group's factors add up to {:g}, not 1", sum));
    }
    if (!is("alpha-factor") || std::abs(sum - 1) < 1e-12) return;
    // Only the ratios of alpha factors count, and published ones are rounded.
    for (auto& entry : factors_) entry.second = constant(evaluator_.fold(entry.second) / sum);
  }

  void write_common(const Value& total) {
    syntax::Common common;
    for (const Definition* member : group_.members) {
      write_event(member->name, total, group_.element.label(), draft_);
      common.members.push_back(named(member->name));
    }
    std::vector<Expr> factors;
    factors.reserve(factors_.size());
    for (const auto& entry : factors_) factors.push_back(entry.second.expr);
    common.model = call(model_.span,
                        is("MGL")           ? "mgl"
                        : is("beta-factor") ? "beta_factor"
                                            : "alpha_factor",
                        std::move(factors));
    draft_.rule(model_.span, std::move(common));
  }

  /// The part of a member's total that falls to one given set of `count` members.
  Scalar share(std::size_t count) const {
    if (is("phi-factor")) return factors_.at(count);
    if (is("beta-factor"))
      return count == 1 ? constant(1) - factors_.at(size_) : factors_.at(size_);
    Scalar part = constant(1);
    if (is("MGL")) {
      for (std::size_t level = 2; level <= count; ++level) part = part * factors_.at(level);
      if (factors_.contains(count + 1)) part = part * (constant(1) - factors_.at(count + 1));
    } else {
      Scalar weighted = factors_.at(1);
      for (std::size_t level = 2; level <= factors_.size(); ++level) {
        weighted = weighted + constant(static_cast<double>(level)) * factors_.at(level);
      }
      part = constant(static_cast<double>(count)) * factors_.at(count) / weighted;
    }
    double sets = 1;
    for (std::size_t i = 1; i < count; ++i) {
      sets = sets * static_cast<double>(size_ - i) / static_cast<double>(i);
    }
    return part / constant(sets);
  }

  /// Open-PSA splits the chance at each time, and `common` would split a law's rate. So each set
  /// of members gets an event of its own.
  void write_each_cause(const Value& total) {
    constexpr std::size_t most_shared_causes = 4096;
    const Text group_name = group_.element.at("name");
    std::vector<std::vector<Expr>> causes(size_);
    std::size_t shared_causes = 0;
    for (std::size_t count = 1; count <= factors_.rbegin()->first; ++count) {
      if (is("beta-factor") && count != 1 && count != size_) continue;
      Value value = total;
      value.factor = value.factor * share(count);
      std::vector<char> chosen(size_);
      std::fill_n(chosen.begin(), count, 1);
      do {
        if (count > 1 && ++shared_causes > most_shared_causes) {
          refuse(codes::unsupported_in_tree, group_name.span,
                 fmt::format("this group has more than {} common causes", most_shared_causes),
                 "use fewer members or levels, or the beta-factor model");
        }
        const Name cause = draft_.claim(cause_name(chosen, count), group_name.span);
        write_event(cause, value, {}, draft_);
        for (std::size_t i = 0; i < size_; ++i) {
          if (chosen[i] != 0) causes[i].push_back(named(cause));
        }
      } while (std::ranges::prev_permutation(chosen).found);
    }
    for (std::size_t i = 0; i < size_; ++i) {
      draft_.gate(group_.members[i]->name,
                  logic(model_.span, syntax::Connective::Or, std::move(causes[i])),
                  group_.element.label());
    }
  }

  std::string cause_name(const std::vector<char>& chosen, std::size_t count) const {
    std::string name(group_.element.at("name").text);
    if (count == size_) return name + "_all";
    for (std::size_t i = 0; i < size_; ++i) {
      if (chosen[i] == 0) continue;
      if (count == 1) return group_.members[i]->name.text + "_alone";
      name += fmt::format("_{}", i + 1);
    }
    return name;
  }

  const Group& group_;
  Evaluator& evaluator_;
  Draft& draft_;
  Text model_;
  std::size_t size_;
  std::map<std::size_t, Scalar> factors_;
  std::size_t last_level_ = 0;
};

}  // namespace

void write_group(const Group& group, Evaluator& evaluator, Draft& draft) {
  GroupWriter(group, evaluator, draft).write();
}

}  // namespace ftm::frontend::importers::openpsa
