#include <algorithm>
#include <limits>

#include "backends/export/inexpressible.h"
#include "backends/export/petri/steps.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

/// Past so many ways through a body, its branches become conditional updates, or a new step.
constexpr std::size_t most_ways = 4;
constexpr std::size_t most_draws_in_a_test = 6;

using Ways = std::vector<Firing>;

/// Executes each body on symbols. A body that does not fit into one firing goes on from a place of
/// its own, before anything else.
class FiringWriter {
 public:
  explicit FiringWriter(RankedNetwork& ranked)
      : ranked_(ranked), network_(ranked.network), exprs_(network_.exprs) {}

  std::vector<Firing> run() {
    if (!network_.start.empty()) {
      Ways ways{resume("start", add_pause("start"))};
      network_.variables.back().initial = 1;
      finish(execute(network_.start, std::move(ways)));
    }
    for (ir::ClockId id = 0; id < network_.clocks.size(); ++id) {
      const ir::Clock& clock = network_.clocks[id];
      const auto& timer = std::get<ir::Timer>(clock.timing);
      own_clock_ = id;
      const ir::ExprId runs = exprs_.all({timer.enabled, is_positive(timer.speed)});
      add({clock.name, timer.law, timer.speed, ranked_.clock_ranks[id]}, runs, clock.body);
    }
    own_clock_.reset();
    for (std::size_t id = 0; id < network_.rules.size(); ++id) {
      const ir::Rule& rule = network_.rules[id];
      add({rule.name, {}, exprs_.constant(ranked_.rule_weights[id]), ranked_.rule_ranks[id]},
          rule.guard, rule.body);
    }
    return std::move(firings_);
  }

 private:
  ir::ExprId read(ir::VariableId variable) { return exprs_.leaf(ir::Op::Variable, variable); }
  ir::ExprId is_positive(ir::ExprId number) {
    return exprs_.apply(ir::Op::Less, {ir::never, number});
  }

  void add(Firing firing, ir::ExprId guard, const ir::Block& body) {
    if (require(firing, guard)) finish(execute(body, {std::move(firing)}));
  }

  ir::ExprId before(const Firing& firing, ir::ExprId expr) {
    std::map<ir::ExprId, ir::ExprId> replacements;
    for (const auto& [variable, value] : firing.known)
      replacements[read(variable)] = exprs_.constant(value);
    return with_replaced(exprs_, expr, replacements);
  }

  ir::ExprId after(const Firing& firing, ir::ExprId expr) {
    std::map<ir::ExprId, ir::ExprId> replacements;
    for (const auto& [variable, value] : firing.values) replacements[read(variable)] = value;
    return before(firing, with_replaced(exprs_, expr, replacements));
  }

  /// The variable and its value, if the test leaves it only one.
  std::optional<std::pair<ir::VariableId, int>> value_fixed_by(ir::ExprId test) {
    constexpr int widest = 16;
    const std::vector<ir::VariableId> variables = ir::variables_read(exprs_, {&test, 1});
    if (variables.size() != 1) return std::nullopt;
    const ir::Variable& variable = network_.variables[variables[0]];
    if (variable.max - variable.min > widest) return std::nullopt;
    std::vector<int> values;
    for (int value = variable.min; value <= variable.max; ++value) {
      const std::map replacement{std::pair(read(variables[0]), exprs_.constant(value))};
      if (with_replaced(exprs_, test, replacement) != ir::never) values.push_back(value);
    }
    return values.size() == 1 ? std::optional(std::pair(variables[0], values[0])) : std::nullopt;
  }

  /// Adds a condition on the values before the firing. False if it cannot hold.
  bool require(Firing& firing, ir::ExprId condition) {
    firing.guard = exprs_.all({firing.guard, before(firing, condition)});
    for (bool learns = true; learns && firing.guard != ir::never;) {
      learns = false;
      for (const ir::ExprId test : conjuncts_of(exprs_, firing.guard)) {
        if (const auto fixed = value_fixed_by(test))
          learns = firing.known.insert(*fixed).second || learns;
      }
      firing.guard = before(firing, firing.guard);
    }
    return firing.guard != ir::never;
  }

  ir::VariableId add_pause(const std::string& name) {
    network_.variables.push_back({name + ".goes_on"});
    return static_cast<ir::VariableId>(network_.variables.size() - 1);
  }

  static Firing resume(const std::string& name, ir::VariableId pause) {
    return {
        .name = name, .rank = ir::forever, .known = {{pause, 1}}, .values = {{pause, ir::never}}};
  }

  Ways pause(Ways ways) {
    const std::string name = ways[0].name;
    const ir::VariableId place = add_pause(name);
    for (Firing& way : ways) {
      way.known[place] = 0;
      way.values[place] = ir::always;
    }
    finish(std::move(ways));
    return {resume(name, place)};
  }

  void finish(Ways ways) {
    for (Firing& way : ways) {
      for (auto& [variable, value] : way.values) value = before(way, value);
      std::erase_if(way.values, [&](const auto& entry) {
        return entry.second == before(way, read(entry.first));
      });
      std::erase_if(way.restarts, [&](ir::ClockId id) {
        const auto& timer = std::get<ir::Timer>(network_.clocks[id].timing);
        return id == own_clock_ || timer.law.as<ir::Exponential>() != nullptr ||
               before(way, timer.enabled) == ir::never || after(way, timer.enabled) == ir::never;
      });
      way.odds = before(way, way.odds);
      firings_.push_back(std::move(way));
    }
  }

  std::vector<ir::ExprId> draws_in(ir::ExprId condition) const {
    std::vector<ir::ExprId> draws = exprs_.cone(condition);
    std::erase_if(draws, [this](ir::ExprId id) { return exprs_[id].op != ir::Op::Chance; });
    return draws;
  }

  /// Whether conditional updates cannot stand for it.
  bool must_fork(const ir::Statement& outer) const {
    bool must = false;
    ir::for_each_statement({outer}, [&](const ir::Statement& statement) {
      const auto* branch = std::get_if<ir::Branch>(&statement.form);
      must = must || std::holds_alternative<ir::Restart>(statement.form) ||
             (branch != nullptr && !draws_in(branch->condition).empty());
    });
    return must;
  }

  Ways execute(const ir::Block& block, Ways ways, bool may_fork = true) {
    for (const ir::Statement& statement : block) {
      const auto* branch = std::get_if<ir::Branch>(&statement.form);
      if (branch != nullptr && ways.size() > most_ways && must_fork(statement))
        ways = pause(std::move(ways));
      const bool has_room = may_fork && ways.size() < most_ways;
      Ways next;
      for (Firing& way : ways) {
        if (branch != nullptr) {
          std::ranges::move(take(statement, *branch, std::move(way), has_room),
                            std::back_inserter(next));
          continue;
        }
        if (const auto* assign = std::get_if<ir::Assign>(&statement.form)) {
          const ir::ExprId value = after(way, assign->value);
          way.values[assign->variable] = value;
        }
        if (const auto* restart = std::get_if<ir::Restart>(&statement.form))
          way.restarts.insert(restart->clock);
        next.push_back(std::move(way));
      }
      ways = std::move(next);
    }
    return ways;
  }

  Ways take(const ir::Statement& statement, const ir::Branch& branch, Firing way, bool has_room) {
    const ir::ExprId condition = after(way, branch.condition);
    if (condition == ir::always) return execute(branch.then, {std::move(way)}, has_room);
    if (condition == ir::never) return execute(branch.otherwise, {std::move(way)}, has_room);
    if (!must_fork(statement) && (way.law || !has_room)) return {merged(branch, condition, way)};
    if (way.law) return fork(branch, pause({std::move(way)})[0]);
    return fork(branch, way);
  }

  Firing merged(const ir::Branch& branch, ir::ExprId condition, Firing way) {
    const Firing then = execute(branch.then, {way}, false)[0];
    const Firing otherwise = execute(branch.otherwise, {way}, false)[0];
    const ir::ExprId choice = exprs_.apply(ir::Op::Add, {condition, ir::always});
    for (const Firing* side : {&then, &otherwise}) {
      for (const auto& [variable, value] : side->values) {
        way.values[variable] =
            exprs_.apply(ir::Op::Select,
                         {choice, after(otherwise, read(variable)), after(then, read(variable))});
      }
    }
    return way;
  }

  Ways fork(const ir::Branch& branch, const Firing& way) {
    const std::vector<ir::ExprId> draws = draws_in(branch.condition);
    if (draws.size() > most_draws_in_a_test)
      throw Inexpressible({}, "takes at most 6 draws in one condition");
    Ways ways;
    for (unsigned successes = 0; successes < 1U << draws.size(); ++successes) {
      Firing drawn = way;
      std::map<ir::ExprId, ir::ExprId> outcomes;
      std::vector<ir::ExprId> possible;
      for (std::size_t i = 0; i < draws.size(); ++i) {
        const bool succeeds = (successes >> i & 1) == 0;
        ir::ExprId chance = after(way, exprs_[draws[i]].operands[0]);
        if (!succeeds) chance = exprs_.apply(ir::Op::Subtract, {ir::always, chance});
        drawn.odds = exprs_.apply(ir::Op::Multiply, {drawn.odds, chance});
        possible.push_back(is_positive(chance));
        outcomes[draws[i]] = succeeds ? ir::always : ir::never;
      }
      if (!require(drawn, exprs_.all(std::move(possible)))) continue;
      const ir::ExprId condition = after(way, with_replaced(exprs_, branch.condition, outcomes));
      for (const bool holds : {true, false}) {
        Firing side = drawn;
        if (!require(side, holds ? condition : exprs_.negation(condition))) continue;
        std::ranges::move(execute(holds ? branch.then : branch.otherwise, {std::move(side)}),
                          std::back_inserter(ways));
      }
    }
    return ways;
  }

  const RankedNetwork& ranked_;
  ir::Network& network_;
  ir::ExprPool& exprs_;
  std::optional<ir::ClockId> own_clock_;
  std::vector<Firing> firings_;
};

}  // namespace

std::vector<Firing> firings_of(RankedNetwork& ranked) { return FiringWriter(ranked).run(); }

}  // namespace ftm::exports
