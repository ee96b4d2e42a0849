#include <bit>
#include <map>
#include <random>

#include <fmt/core.h>

#include "tests/exact/answers.h"

using namespace ftm;
using namespace ftm::tests;

namespace {

using ir::Op;

/// A tree of `probability` faults with repeated events, and its truth table.
struct RandomTree {
  ir::Model model;
  std::vector<double> chances;
  std::vector<bool> table;

  RandomTree(unsigned seed, unsigned faults, int gates, bool is_coherent) : random_(seed) {
    model.parts.push_back({});
    for (unsigned i = 0; i < faults; ++i) {
      chances.push_back(std::array{0.5, 0.1, 0.9, 0.3, 1e-3, 1e-9}[below(6)]);
      model.faults.push_back(
          {.name = fmt::format("f{:02}", i), .phases = {{"", {ir::Probability{chances[i]}}}}});
      events_.push_back(model.exprs.leaf(Op::Failed, i));
    }
    unused_ = events_;
    for (int i = 0; i < gates; ++i) {
      events_.push_back(gate(is_coherent));
      unused_.push_back(events_.back());
    }
    model.top = model.exprs.apply(Op::AtLeast, unused_,
                                  1 + below(std::min<std::size_t>(unused_.size(), 2)));
    for (unsigned state = 0; state < 1U << faults; ++state) table.push_back(holds_in(state));
  }

  /// The chance of the states that pass the test, with one fault's chance replaced.
  template <class Test>
  double chance_that(const Test& test, std::size_t fault = 99, double chance = 0) const {
    long double sum = 0;
    for (unsigned state = 0; state < table.size(); ++state) {
      if (!test(state)) continue;
      long double product = 1;
      for (std::size_t i = 0; i < chances.size(); ++i) {
        const long double p = i == fault ? chance : chances[i];
        product *= (state >> i & 1) != 0 ? p : 1 - p;
      }
      sum += product;
    }
    return static_cast<double>(sum);
  }

  backends::Outcome ask(ir::Question question, const backends::SolverOptions& options = {}) const {
    ir::Model asked = model;
    question.event = model.top;
    asked.questions = {std::move(question)};
    return exact::make_solver(std::move(asked), options)->solve(0);
  }

 private:
  unsigned below(std::size_t count) { return static_cast<unsigned>(random_() % count); }

  ir::ExprId operand(bool is_coherent) {
    ir::ExprId event = events_[below(events_.size())];
    if (!unused_.empty() && below(3) != 0) event = unused_[below(unused_.size())];
    std::erase(unused_, event);
    return !is_coherent && below(5) == 0 ? model.exprs.negation(event) : event;
  }

  ir::ExprId gate(bool is_coherent) {
    ir::ExprPool& exprs = model.exprs;
    const unsigned kind = below(is_coherent ? 10 : 13);
    std::vector<ir::ExprId> operands(kind < 7 ? 2 + below(2) : 4);
    for (ir::ExprId& each : operands) each = operand(is_coherent);
    const auto weighted = [&](std::size_t i, double weight) {
      return exprs.apply(Op::Multiply, {exprs.constant(weight), operands[i]});
    };
    switch (kind) {
      case 7: return exprs.apply(Op::AtLeast, operands, 2 + below(2));
      case 8: return exprs.apply(Op::Adjacent, operands, 2 + below(2));
      case 9:
        return exprs.apply(Op::Less,
                           {exprs.constant(2.5),
                            exprs.apply(Op::Add, {weighted(0, 2), weighted(1, 1 + below(2) / 2.0),
                                                  operands[2], operands[3]})});
      case 10: return exprs.apply(Op::Xor, operands);
      case 11:
        return exprs.apply(
            std::array{Op::Less, Op::LessEqual, Op::Equal}[below(3)],
            {exprs.apply(Op::Add, {operands[0], weighted(1, -2)}),
             exprs.apply(below(2) == 0 ? Op::Subtract : Op::Max, {operands[2], operands[3]})});
      case 12:
        return exprs.apply(Op::Equal, {exprs.apply(Op::Add, operands), exprs.constant(below(4))});
      default: return exprs.apply(kind % 2 == 0 ? Op::Or : Op::And, operands);
    }
  }

  bool holds_in(unsigned state) const {
    std::vector<double> values;
    std::vector<double> operands;
    for (std::size_t i = 0; i <= ir::index_of(model.top); ++i) {
      const ir::Node& node = model.exprs[ir::expr_id(i)];
      operands.clear();
      for (const ir::ExprId id : node.operands) operands.push_back(values[ir::index_of(id)]);
      values.push_back(node.op == Op::Failed ? state >> node.index & 1
                                             : ir::evaluate(node, operands));
    }
    return values.back() != 0;
  }

  std::mt19937 random_;
  std::vector<ir::ExprId> events_, unused_;
};

/// The faults that must have failed, and those that must work.
struct Cube {
  unsigned failed = 0;
  unsigned working = 0;

  bool covers(unsigned state) const { return (state & (failed | working)) == failed; }
  int order() const { return std::popcount(failed | working); }
};

std::vector<Cube> prime_implicants(const RandomTree& tree) {
  const auto states = static_cast<unsigned>(tree.table.size());
  std::vector<bool> implies(std::size_t{states} * states);
  std::vector<Cube> primes;
  for (unsigned read = states; read-- > 0;) {
    const unsigned free = ~read & (read + 1);
    for (unsigned failed = 0; failed < states; ++failed) {
      if ((failed & ~read) != 0) continue;
      const unsigned wider = (read | free) * states;
      implies[read * states + failed] =
          read == states - 1 ? bool{tree.table[failed]}
                             : implies[wider + failed] && implies[wider + failed + free];
    }
  }
  for (unsigned cube = 0; cube < implies.size(); ++cube) {
    bool is_prime = implies[cube];
    for (unsigned bit = 1; bit < states && is_prime; bit *= 2) {
      is_prime = (cube / states & bit) == 0 || !implies[cube & ~(bit * states + bit)];
    }
    if (is_prime) primes.push_back({cube % states, cube / states & ~cube});
  }
  return primes;
}

std::pair<std::string, double> row_for(const RandomTree& tree, Cube cube) {
  std::string name;
  double chance = 1;
  for (std::size_t i = 0; i < tree.chances.size(); ++i) {
    if (((cube.failed | cube.working) >> i & 1) == 0) continue;
    const bool failed = (cube.failed >> i & 1) != 0;
    name += fmt::format("{}{}f{:02}", name.empty() ? "" : " and ", failed ? "" : "not ", i);
    chance *= failed ? tree.chances[i] : 1 - tree.chances[i];
  }
  return {name.empty() ? "always" : name, chance};
}

using Kind = ir::Question::Kind;

}  // namespace

TEST_CASE("random trees have the chances of their truth tables, on both sides") {
  for (unsigned seed = 1; seed <= 200; ++seed) {
    CAPTURE(seed);
    const RandomTree tree(seed, 4 + seed % 6, 2 + static_cast<int>(seed % 13), seed % 2 == 0);
    backends::SolverOptions options;
    if (seed % 5 == 0) options.pipeline.disabled.emplace(exact::factoring);
    for (const bool complement : {false, true}) {
      const double truth =
          tree.chance_that([&](unsigned s) { return tree.table[s] != complement; });
      const ir::Question question{
          .kind = Kind::Unreliability, .times = {1}, .complement = complement};
      check_point(solution_in(tree.ask(question, options)), 0, truth);
    }
  }
}

TEST_CASE("curves of random trees are the same point by point as through the kernel") {
  for (unsigned seed = 1; seed <= 60; ++seed) {
    CAPTURE(seed);
    RandomTree tree(seed, 7, 8, seed % 2 == 0);
    std::vector<double> times(137);
    for (std::size_t i = 0; i < times.size(); ++i) times[i] = static_cast<double>(i + 1) / 50;
    const std::vector<double> rates = tree.chances;
    for (std::size_t i = 0; i < rates.size(); ++i) {
      tree.model.faults[i].phases[0].law = {ir::Exponential{rates[i]}};
    }
    const bool complement = seed % 3 == 0;
    const backends::Solution curve = solution_in(
        tree.ask({.kind = Kind::Unavailability, .times = times, .complement = complement}));
    for (const std::size_t point : {0, 70, 136}) {
      for (std::size_t i = 0; i < rates.size(); ++i)
        tree.chances[i] = -std::expm1(-rates[i] * times[point]);
      check_point(curve, point,
                  tree.chance_that([&](unsigned s) { return tree.table[s] != complement; }));
    }
  }
}

TEST_CASE("random trees have the cut sets and prime implicants of their truth tables") {
  for (unsigned seed = 1; seed <= 150; ++seed) {
    CAPTURE(seed);
    const RandomTree tree(seed, 4 + seed % 4, 2 + static_cast<int>(seed % 9), seed % 2 == 0);
    ir::Question question{.kind = Kind::CutSets, .rows = seed % 7 == 0 ? 2 : 1000};
    if (seed % 3 == 0) question.max_order = 2 + seed % 2;
    if (seed % 5 < 2) question.min_probability = 0.01;
    std::map<std::string, double> expected;
    std::vector<double> likeliest;
    for (const Cube cube : prime_implicants(tree)) {
      const auto [name, chance] = row_for(tree, cube);
      if (cube.order() > question.max_order.value_or(99)) continue;
      if (chance < question.min_probability * (1 - 1e-12)) continue;
      expected[name] = chance;
      likeliest.push_back(chance);
    }
    std::ranges::sort(likeliest, std::greater());
    const backends::Solution table = solution_in(tree.ask(question));
    CHECK(table.values[0] == static_cast<double>(expected.size()));
    REQUIRE(table.rows.size() == std::min<std::size_t>(expected.size(), question.rows));
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const backends::Row& row = table.rows[i];
      CHECK(row.cells[1][0] == near(likeliest[i]));
      CHECK_MESSAGE(row.cells[1][0] == near(expected[row.name]), row.name);
      expected.erase(row.name);
    }
  }
}

TEST_CASE("random trees have the importances of their truth tables") {
  for (unsigned seed = 1; seed <= 120; ++seed) {
    CAPTURE(seed);
    const RandomTree tree(seed, 4 + seed % 4, 2 + static_cast<int>(seed % 9), seed % 2 == 0);
    const auto holds = [&](unsigned state) { return tree.table[state]; };
    const double top = tree.chance_that(holds);
    if (top == 0) continue;
    const std::vector<Cube> primes = prime_implicants(tree);
    const backends::Solution table =
        solution_in(tree.ask({.kind = Kind::Importance, .times = {1}}));
    for (std::size_t i = 0; i < tree.chances.size(); ++i) {
      const unsigned bit = 1U << i;
      const auto turns = [&](bool to) {
        return tree.chance_that([&](unsigned s) { return holds(s) == to && holds(s ^ bit) != to; },
                                i, 1);
      };
      const double scale = turns(true) + turns(false);
      const std::string name = tree.model.faults[i].name;
      CAPTURE(name);
      if (scale == 0 && std::ranges::count(table.rows, name, &backends::Row::name) == 0) continue;
      const double birnbaum = turns(true) - turns(false);
      CHECK(std::abs(cell(table, name, "birnbaum") - birnbaum) <= 1e-11 * scale);
      CHECK(std::abs(cell(table, name, "criticality") * top / tree.chances[i] - birnbaum) <=
            1e-11 * scale);
      const auto check_ratio = [&](const char* column, double truth) {
        const double value = cell(table, name, column);
        CHECK_MESSAGE((value == truth || value == near(truth, 1e-11)), std::string(column));
      };
      check_ratio("raw", tree.chance_that(holds, i, 1) / top);
      check_ratio("rrw", top / tree.chance_that(holds, i, 0));
      check_ratio("fussell_vesely", tree.chance_that([&](unsigned state) {
        return std::ranges::any_of(
            primes, [&](Cube c) { return (c.failed & bit) != 0 && c.covers(state); });
      }) / top);
    }
  }
}

TEST_CASE("past the memory budget the answer is enclosed, or else refused") {
  int enclosed = 0;
  for (unsigned seed = 1; seed <= 6; ++seed) {
    CAPTURE(seed);
    // Sums of products of scattered pairs have no small diagram in any order.
    RandomTree tree(seed, 1, 0, true);
    std::mt19937 random(seed);
    constexpr unsigned faults = 50;
    tree.model.faults.assign(faults, {.phases = {{"", {ir::Probability{0.002}}}}});
    ir::ExprPool& exprs = tree.model.exprs;
    std::vector<ir::ExprId> terms;
    for (int i = 0; i < 90; ++i) {
      std::vector<ir::ExprId> some(i % 10 == 0 ? 3 : 2);
      for (ir::ExprId& fault : some) fault = exprs.leaf(Op::Failed, random() % faults);
      if (i % 25 == 1 && seed % 2 == 0) some.push_back(exprs.negation(terms[0]));
      terms.push_back(
          exprs.apply(Op::AtLeast, some, i % 10 == 0 ? 2 : static_cast<unsigned>(some.size())));
    }
    tree.model.top =
        seed % 3 == 0
            ? exprs.apply(Op::Xor, {exprs.any({terms.begin() + 1, terms.end()}), terms[0]})
            : exprs.any(terms);
    const ir::Question question{.kind = Kind::Unavailability, .times = {1}};
    const double truth = solution_in(tree.ask(question)).values[0];
    const backends::Solution bounds = solution_in(tree.ask(question, {.memory_budget = 1 << 20}));
    CHECK(std::abs(bounds.values[0] - truth) <= bounds.errors[0]);
    CHECK(bounds.errors[0] < truth / 2);
    if (bounds.notes.empty()) continue;
    ++enclosed;
    const backends::Outcome sets = tree.ask({.kind = Kind::CutSets}, {.memory_budget = 1 << 20});
    CHECK(std::get<backends::Refusal>(sets).reason == "the decision diagram does not fit in 1 MB");
  }
  CHECK(enclosed >= 3);
}
