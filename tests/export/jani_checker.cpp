#include "tests/export/jani_checker.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <stdexcept>

#include <nlohmann/json.hpp>

namespace ftm::tests {
namespace {

using nlohmann::json;
using State = std::vector<int>;
using Function = std::function<double(const int*)>;

void require(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

struct Operator {
  bool takes_truths;
  bool gives_truth;
  double (*apply)(double, double);
};

const Operator& operator_named(const std::string& name) {
  static const std::map<std::string, Operator> operators{
      {"∧", {true, true, [](double a, double b) { return a * b; }}},
      {"∨", {true, true, [](double a, double b) { return std::max(a, b); }}},
      {"=", {false, true, [](double a, double b) { return a == b ? 1.0 : 0.0; }}},
      {"≠", {false, true, [](double a, double b) { return a != b ? 1.0 : 0.0; }}},
      {"<", {false, true, [](double a, double b) { return a < b ? 1.0 : 0.0; }}},
      {"≤", {false, true, [](double a, double b) { return a <= b ? 1.0 : 0.0; }}},
      {">", {false, true, [](double a, double b) { return a > b ? 1.0 : 0.0; }}},
      {"≥", {false, true, [](double a, double b) { return a >= b ? 1.0 : 0.0; }}},
      {"+", {false, false, [](double a, double b) { return a + b; }}},
      {"-", {false, false, [](double a, double b) { return a - b; }}},
      {"*", {false, false, [](double a, double b) { return a * b; }}},
      {"/", {false, false, [](double a, double b) { return a / b; }}},
      {"pow", {false, false, [](double a, double b) { return std::pow(a, b); }}},
      {"log", {false, false, [](double a, double b) { return std::log(a) / std::log(b); }}},
      {"min", {false, false, [](double a, double b) { return std::min(a, b); }}},
      {"max", {false, false, [](double a, double b) { return std::max(a, b); }}}};
  return operators.at(name);
}

bool is_truth(const json& expr) {
  if (!expr.is_object()) return expr.is_boolean();
  if (expr["op"] == "ite") return is_truth(expr["then"]);
  return expr["op"] == "¬" || operator_named(expr["op"]).gives_truth;
}

class JaniChecker {
 public:
  explicit JaniChecker(const json& model) {
    for (const json& variable : model["variables"]) {
      require(places_.emplace(variable["name"], initial_.size()).second, "a name is used twice");
      initial_.push_back(variable["initial-value"]);
      bounds_.emplace_back(variable["type"]["lower-bound"], variable["type"]["upper-bound"]);
    }
    for (const json& edge : model["automata"][0]["edges"]) {
      if (edge.contains("rate")) {
        edges_.push_back({compile(edge["guard"]["exp"], true), compile(edge["rate"]["exp"], false),
                          targets_of(edge)});
      } else {
        start_ = targets_of(edge);
      }
    }
  }

  bool explore(std::size_t most_states) {
    opening_ = start_.empty() ? Moves{{number_of(initial_), 1.0}} : follow(start_, initial_, 1);
    while (moves_.size() < states_.size()) {
      if (states_.size() > most_states) return false;
      const State state = states_[moves_.size()];
      Moves& moves = moves_.emplace_back();
      double leaving = 0;
      for (const Edge& edge : edges_) {
        if (edge.guard(state.data()) == 0) continue;
        const double rate = edge.rate(state.data());
        const Moves more = follow(edge.targets, state, rate);
        moves.insert(moves.end(), more.begin(), more.end());
        leaving += rate;
      }
      fastest_ = std::max(fastest_, leaving);
    }
    return true;
  }

  std::size_t states() const { return states_.size(); }

  double answer(const json& query) const {
    if (query.is_number()) return query;
    if (query["op"] == "Pmax") {
      const std::vector<double> goal = tabulate(query["exp"]["right"], true);
      return expectation(goal, query["exp"]["time-bounds"]["upper"], true, false);
    }
    if (query["op"] == "Emax") {
      return expectation(tabulate(query["exp"], false), query["time-instant"], false,
                         query.contains("accumulate"));
    }
    return operator_named(query["op"]).apply(answer(query["left"]), answer(query["right"]));
  }

 private:
  struct Target {
    Function chance;
    std::vector<std::pair<std::size_t, Function>> assignments;
  };
  struct Edge {
    Function guard;
    Function rate;
    std::vector<Target> targets;
  };
  using Moves = std::vector<std::pair<std::size_t, double>>;

  Function compile(const json& expr, bool as_truth) const {
    require(is_truth(expr) == as_truth, "a truth and a number are mixed up");
    if (expr.is_string())
      return [place = places_.at(expr)](const int* state) { return state[place]; };
    if (!expr.is_object()) {
      return [value = as_truth ? (expr == true ? 1.0 : 0.0) : expr.get<double>()](const int*) {
        return value;
      };
    }
    if (expr["op"] == "¬")
      return [inner = compile(expr["exp"], true)](const int* state) { return 1 - inner(state); };
    if (expr["op"] == "ite") {
      return [condition = compile(expr["if"], true), then = compile(expr["then"], as_truth),
              otherwise = compile(expr["else"], as_truth)](const int* state) {
        return condition(state) != 0 ? then(state) : otherwise(state);
      };
    }
    const Operator& op = operator_named(expr["op"]);
    const bool of_truths = op.takes_truths || (expr["op"] == "≠" && is_truth(expr["left"]));
    return [apply = op.apply, left = compile(expr["left"], of_truths),
            right = compile(expr["right"], of_truths)](const int* state) {
      return apply(left(state), right(state));
    };
  }

  std::vector<Target> targets_of(const json& edge) const {
    std::vector<Target> targets;
    for (const json& to : edge["destinations"]) {
      const json chance = to.value("/probability/exp"_json_pointer, json(1));
      Target& target = targets.emplace_back(Target{compile(chance, false)});
      for (const json& assignment : to["assignments"]) {
        target.assignments.emplace_back(places_.at(assignment["ref"]),
                                        compile(assignment["value"], false));
      }
    }
    return targets;
  }

  std::size_t number_of(const State& state) {
    const auto [entry, is_new] = numbers_.try_emplace(state, states_.size());
    if (is_new) states_.push_back(state);
    return entry->second;
  }

  Moves follow(const std::vector<Target>& targets, const State& state, double rate) {
    Moves moves;
    double total = 0;
    for (const Target& target : targets) {
      State next = state;
      for (const auto& [place, value] : target.assignments) {
        next[place] = static_cast<int>(value(state.data()));
        require(bounds_[place].first <= next[place] && next[place] <= bounds_[place].second,
                "out of range");
      }
      total += target.chance(state.data());
      moves.emplace_back(number_of(next), rate * target.chance(state.data()));
    }
    require(std::abs(total - 1) < 1e-12, "chances do not add up to 1");
    return moves;
  }

  std::vector<double> tabulate(const json& expr, bool as_truth) const {
    const Function function = compile(expr, as_truth);
    std::vector<double> values;
    values.reserve(states_.size());
    for (const State& state : states_) values.push_back(function(state.data()));
    return values;
  }

  /// By uniformisation. With `absorbs`, a state of value 1 is never left.
  double expectation(std::vector<double> values, double time, bool absorbs,
                     bool accumulates) const {
    const std::vector<double> goal = values;
    const double mean = fastest_ * time;
    require(mean < 600, "too stiff");
    double result = 0;
    double chance = std::exp(-mean);
    double rest = 1;
    for (int jumps = 0; jumps < mean + 8 * std::sqrt(mean) + 10; chance *= mean / ++jumps) {
      rest -= chance;
      for (const auto& [state, share] : opening_)
        result += share * values[state] * (accumulates ? rest / fastest_ : chance);
      std::vector<double> next = values;
      for (std::size_t from = 0; from < next.size(); ++from) {
        if (absorbs && goal[from] == 1) continue;
        for (const auto& [to, rate] : moves_[from])
          next[from] += rate / fastest_ * (values[to] - values[from]);
      }
      values = std::move(next);
    }
    return result;
  }

  std::map<std::string, std::size_t> places_;
  State initial_;
  std::vector<std::pair<int, int>> bounds_;
  std::vector<Target> start_;
  std::vector<Edge> edges_;
  std::map<State, std::size_t> numbers_;
  std::vector<State> states_;
  Moves opening_;
  std::vector<Moves> moves_;
  double fastest_ = 1;
};

}  // namespace

std::optional<JaniResult> check_jani(const std::string& text, std::size_t most_states) {
  const json model = json::parse(text);
  JaniChecker checker(model);
  if (!checker.explore(most_states)) return std::nullopt;
  JaniResult result{.states = checker.states()};
  for (const json& property : model["properties"]) {
    result.answers.push_back({property["name"], checker.answer(property["expression"]["values"])});
  }
  return result;
}

}  // namespace ftm::tests
