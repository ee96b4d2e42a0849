#include "driver/optimise/candidates.h"

#include <algorithm>
#include <cmath>

namespace ftm::driver {
namespace {

/// A search judges many candidates many times, so each end of its intervals may miss only about
/// once in 600 times: 2.94 standard errors in the place of 1.96.
constexpr double caution = 1.5;
/// A range whose ends differ by this factor is searched on a logarithmic scale.
constexpr double wide_range = 30;

Bounded cautious(const Bounded& number, const Result& result) {
  if (!result.runs || !std::isfinite(number.value)) return number;
  return {number.value, number.value - caution * (number.value - number.low),
          number.value + caution * (number.high - number.value)};
}

bool asks_for_less(ir::Requirement::Relation relation) {
  return relation == ir::Requirement::Relation::Less ||
         relation == ir::Requirement::Relation::LessEqual;
}

/// The side of a requirement that its judgement shows.
bool shows_left(const ir::Scenario& scenario, const ir::Requirement& requirement) {
  return !backends::questions_of(scenario.formulas, requirement.left).empty();
}

/// The one question of the model that a number rests on.
const ir::Question* only_question(const ir::Scenario& scenario, const ir::Formula& formula) {
  const std::vector<ir::AnswerId> answers = backends::questions_of(scenario.formulas, formula);
  const bool is_one = answers.size() == 1 && ir::source_of(answers[0]) != ir::findings_source;
  return is_one && !formula.axis ? &scenario.question(answers[0]) : nullptr;
}

/// Whether less of the measure is better, if that is plain.
std::optional<bool> prefers_less(const ir::Scenario& scenario, const ir::Formula& formula) {
  using enum ir::Question::Kind;
  const ir::Question* question = only_question(scenario, formula);
  if (question == nullptr || question->kind > Cost || question->kind == Causes ||
      question->split != ir::Question::Split::None) {
    return std::nullopt;
  }
  const auto at = [&](double answer) {
    const auto given = [answer](ir::AnswerId, std::size_t) { return Bounded::exactly(answer); };
    return backends::evaluate_formula(scenario.formulas, formula, given).front().value;
  };
  const bool answer_is_good =
      question->complement || question->kind == Mttf || question->kind == TimeTo;
  return (at(0.25) < at(0.5)) != answer_is_good;
}

/// Keeps only what the search needs: each requirement as a difference, and then the counterweight.
void reduce(ir::Scenario& scenario, const std::optional<Counterweight>& counterweight) {
  std::vector<ir::Measure> measures;
  for (const ir::Requirement& requirement : scenario.requirements) {
    ir::Formula excess = requirement.left.axis ? requirement.left : requirement.right;
    excess.expr =
        scenario.formulas.apply(ir::Op::Subtract, {requirement.left.expr, requirement.right.expr});
    measures.push_back({requirement.text, requirement.span, std::move(excess)});
  }
  if (counterweight && counterweight->in_requirement) {
    const ir::Requirement& requirement = scenario.requirements[counterweight->index];
    measures.push_back(
        {.formula = shows_left(scenario, requirement) ? requirement.left : requirement.right});
  } else if (counterweight) {
    measures.push_back(scenario.measures[counterweight->index]);
  }
  scenario.measures = std::move(measures);
  scenario.requirements.clear();
}

/// The text on one side of a requirement's comparison, if it has just one.
std::string side_of(const std::string& text, bool left) {
  const std::size_t sign = text.find_first_of("<>");
  if (sign != text.find_last_of("<>")) return text;
  if (left) return text.substr(0, text.find_last_not_of(' ', sign - 1) + 1);
  return text.substr(text.find_first_not_of("= ", sign + 1));
}

}  // namespace

Bounded with_sign(const Bounded& number, double sign) {
  return sign > 0 ? number : Bounded{-number.value, -number.high, -number.low};
}

std::optional<Counterweight> counterweight_of(const ir::Scenario& scenario) {
  const bool is_money = scenario.objective->formula.dimension.money != 0;
  const auto opposes = [&](const ir::Formula& formula) {
    return !formula.axis && (formula.dimension.money != 0) != is_money &&
           !backends::questions_of(scenario.formulas, formula).empty();
  };
  for (std::size_t i = 0; i < scenario.requirements.size(); ++i) {
    const ir::Requirement& requirement = scenario.requirements[i];
    const bool left = shows_left(scenario, requirement);
    const ir::Formula& shown = left ? requirement.left : requirement.right;
    if (!opposes(shown)) continue;
    const auto measure = std::ranges::find_if(
        scenario.measures, [&](const ir::Measure& one) { return one.formula.expr == shown.expr; });
    return Counterweight{
        measure != scenario.measures.end() ? measure->name : side_of(requirement.text, left),
        shown.dimension, true, i, asks_for_less(requirement.relation) == left};
  }
  for (std::size_t i = 0; i < scenario.measures.size(); ++i) {
    const ir::Measure& measure = scenario.measures[i];
    const std::optional<bool> less = prefers_less(scenario, measure.formula);
    if (less && opposes(measure.formula)) {
      return Counterweight{measure.name, measure.formula.dimension, false, i, *less};
    }
  }
  return std::nullopt;
}

Candidates::Candidates(const Study& study, const ir::Scenario& first)
    : study_(study),
      freedoms_(first.freedoms),
      counterweight_(counterweight_of(first)),
      sign_(first.objective->maximize ? -1 : 1) {
  for (const ir::Requirement& requirement : first.requirements) {
    relations_.push_back(requirement.relation);
  }
}

double Candidates::value_at(std::size_t freedom, std::int32_t place) const {
  const double low = freedoms_[freedom].low;
  const double high = freedoms_[freedom].high;
  if (place >= lattice_size) return high;
  const double share = std::max(place, 0) / static_cast<double>(lattice_size);
  const bool is_wide = low > 0 && high >= wide_range * low;
  return is_wide ? low * std::pow(high / low, share) : low + share * (high - low);
}

ir::Scenario Candidates::make(const Candidate& candidate) const {
  std::vector<ir::Parameter> values;
  for (std::size_t i = 0; i < freedoms_.size(); ++i) {
    values.emplace_back(freedoms_[i].parameter).value = value_at(i, candidate.at[i]);
  }
  return study_.make(candidate.branch, values);
}

Scores Candidates::score(const std::set<Candidate>& candidates,
                         const std::optional<Candidate>& reference, std::uint64_t runs,
                         std::uint64_t seed) {
  RunOptions options = study_.options;
  options.prefers_solving = !options.runs || options.cross_check;
  options.cross_check = false;
  options.runs = runs;
  options.seed = seed;
  const bool is_paired = reference && tried_.at(*reference).runs > 0;
  Scores scores;
  std::vector<Candidate> open;
  for (const Candidate& candidate : candidates) {
    const auto known = tried_.find(candidate);
    if (known != tried_.end() && known->second.runs == 0 && !is_paired) {
      Score& score = scores[candidate] = known->second;
      score.gap = score.value;
    } else if (!is_paired || candidate != *reference) {
      open.push_back(candidate);
    }
  }
  for (auto next = open.begin(); next != open.end() || (is_paired && scores.empty());) {
    std::vector<Candidate> batch;
    if (is_paired) batch.push_back(*reference);
    while (next != open.end() && batch.size() < most_compared) batch.push_back(*next++);
    score_together(batch, is_paired, options, scores);
  }
  return scores;
}

void Candidates::score_together(const std::vector<Candidate>& batch, bool has_reference,
                                const RunOptions& options, Scores& scores) {
  if (study_.is_interrupted()) throw backends::Interrupted();
  std::vector<ir::Scenario> scenarios;
  for (const Candidate& candidate : batch) {
    reduce(scenarios.emplace_back(make(candidate)), counterweight_);
  }
  const JointResults found = compare(std::move(scenarios), options, Differences::OfObjective);
  if (found.results.front().partial) throw backends::Interrupted();
  cap_on_runs_ = std::max(cap_on_runs_, found.cap_on_runs);
  for (std::size_t i = 0; i < batch.size(); ++i) {
    Score score = score_of(found.results[i]);
    if (has_reference && i == 0) score.gap = {};
    if (has_reference && i > 0 && std::isfinite(score.value.value)) {
      score.gap = with_sign(cautious(found.gaps[i]->points.front(), *found.gaps[i]), sign_);
    }
    // Fresh runs that are too few to show it again do not undo a proof.
    const auto before = tried_.find(batch[i]);
    if (score.feasible == Verdict::Undecided && before != tried_.end()) {
      score.feasible = score.point.feasible = before->second.feasible;
    }
    runs_spent_ += score.runs;
    scores[batch[i]] = tried_[batch[i]] = std::move(score);
  }
}

Score Candidates::score_of(const ScenarioResults& results) const {
  const Result& objective = *results.objective;
  Score score{.value = with_sign(cautious(objective.points.front(), objective), sign_),
              .runs = objective.runs.value_or(0),
              .point = {results.policy, results.parameters, objective.points.front()}};
  // What has no value, as 0 / 0, is never the best.
  if (std::isnan(score.value.value)) score.value = Bounded::exactly(ir::forever);
  score.gap = score.value;
  for (std::size_t i = 0; i < relations_.size(); ++i) {
    const Result& result = results.measures[i];
    score.runs = std::max(score.runs, result.runs.value_or(0));
    std::vector<Bounded> points;
    Bounded& worst = score.excesses.emplace_back(Bounded::exactly(-ir::forever));
    for (const Bounded& point : result.points) {
      const Bounded excess = with_sign(points.emplace_back(cautious(point, result)),
                                       asks_for_less(relations_[i]) ? 1 : -1);
      worst = {std::fmax(worst.value, excess.value), std::max(worst.low, excess.low),
               std::max(worst.high, excess.high)};
    }
    const Bounded zero;
    const Verdict verdict = backends::decide(points, relations_[i], {&zero, 1});
    if (verdict != Verdict::Holds && score.feasible != Verdict::Fails) score.feasible = verdict;
  }
  score.point.feasible = score.feasible;
  if (counterweight_) score.point.other = results.measures.back().points.front();
  return score;
}

}  // namespace ftm::driver
