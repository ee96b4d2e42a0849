#include <cmath>
#include <numeric>
#include <random>

#include "backends/markov/numerics/cycles.h"
#include "backends/markov/numerics/poisson.h"
#include "backends/markov/numerics/system.h"
#include "tests/markov/ask.h"
#include "tests/support/near.h"

namespace ftm::tests {
namespace {

using markov::Chain;
using markov::StateId;
using markov::Terms;
using Dense = std::vector<std::vector<long double>>;

Dense times(const Dense& a, const Dense& b) {
  Dense product(a.size(), std::vector<long double>(b.size()));
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      for (std::size_t j = 0; j < b.size(); ++j) product[i][j] += a[i][k] * b[k][j];
    }
  }
  return product;
}

/// A move as a matrix over the states and the one gauge.
Dense dense_of(const markov::Move& move) {
  const std::size_t states = move.to.rows();
  Dense matrix(states + 1, std::vector<long double>(states + 1));
  for (std::size_t i = 0; i < states; ++i) {
    for (const auto entry : move.to.row(i)) matrix[i][entry.column] = move.to.value(entry);
    matrix[i][states] = move.earns.row_sum(i);
  }
  return matrix;
}

/// By Taylor's series on a short time, and squaring.
Dense exponential_of(const markov::Move& flow, double time) {
  Dense generator = dense_of(flow);
  const std::size_t size = generator.size();
  constexpr int squarings = 10;
  for (std::size_t i = 0; i < size; ++i) {
    generator[i][i] -= std::accumulate(generator[i].begin(), generator[i].end() - 1, 0.0L);
    for (long double& entry : generator[i]) entry *= std::ldexp(time, -squarings);
  }
  Dense sum(size, std::vector<long double>(size));
  for (int k = 20; k >= 0; --k) {
    sum = times(generator, sum);
    for (std::size_t i = 0; i < size; ++i) {
      for (long double& entry : sum[i]) entry /= k + 1;
      sum[i][i] += 1;
    }
  }
  for (int i = 0; i < squarings; ++i) sum = times(sum, sum);
  return sum;
}

struct Sketch {
  StateId states = 6;
  /// Of the moves from state to state + 1, which link all states up.
  double ring_rate = 1;
  double period = 0;
  /// The last state is never left, and earns nothing.
  bool has_trap = false;
};

Chain random_chain(unsigned seed, const Sketch& sketch) {
  std::mt19937 random(seed);
  const auto amount = [&random] { return static_cast<double>(1 + random() % 100) / 50; };
  const auto any_state = [&] { return static_cast<StateId>(random() % sketch.states); };
  Chain chain{.gauges = 1, .initial = {{0, 1}}};
  if (sketch.period > 0) chain.schedule = markov::Schedule({{sketch.period, sketch.period}});
  for (StateId state = 0; state < sketch.states; ++state) {
    const bool is_trap = sketch.has_trap && state + 1 == sketch.states;
    const auto add = [is_trap](markov::Sparse& matrix, Terms row, Terms in_trap = {}) {
      markov::combine(row);
      matrix.add_row(is_trap ? in_trap : row);
    };
    Terms rates{{(state + 1) % sketch.states, sketch.ring_rate * amount()},
                {any_state(), amount()}};
    std::erase_if(rates, [state](const markov::Term& term) { return term.index == state; });
    add(chain.flow.to, rates);
    add(chain.flow.earns, {{0, amount()}});
    if (sketch.period == 0) continue;
    add(chain.jumps[1].to, {{state, 0.96875}, {any_state(), 0.03125}}, {{state, 1}});
    add(chain.jumps[1].earns, {{0, amount()}});
  }
  return chain;
}

/// The total of the gauge after some ticks and a further time.
double dense_total(const Chain& chain, double period, int ticks, double rest) {
  Dense position(1, std::vector<long double>(chain.states() + 1));
  position[0][0] = 1;
  if (ticks > 0) {
    Dense jump = dense_of(chain.jumps.at(1));
    jump.back().back() = 1;
    const Dense cycle = times(exponential_of(chain.flow, period), jump);
    for (int i = 0; i < ticks; ++i) position = times(position, cycle);
  }
  return static_cast<double>(times(position, exponential_of(chain.flow, rest))[0].back());
}

TEST_CASE("Poisson terms keep their digits far from the mean") {
  for (const double mean : {1e-9, 0.7, 30.0, 5000.0}) {
    const markov::Poisson poisson(mean, markov::poisson_terms(mean, 1e-40));
    CHECK(poisson.tail <= 2e-40);
    for (std::size_t k = 0; k < poisson.exactly.size(); ++k) {
      const auto n = static_cast<long double>(k);
      const long double truth = std::exp(n * std::log(1.0L * mean) - mean - std::lgamma(n + 1));
      if (truth > 1e-280) CHECK(poisson.exactly[k] == near(static_cast<double>(truth)));
    }
    CHECK(std::accumulate(poisson.more_than.begin(), poisson.more_than.end(), 0.0) == near(mean));
  }
}

TEST_CASE("each transient method agrees with the dense matrix exponential") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const double period = seed % 3 == 0 ? 0 : 0.015625;
    const Chain chain = random_chain(
        seed,
        {.ring_rate = seed % 4 == 1 ? 100.0 : 1, .period = period, .has_trap = seed % 2 == 0});
    markov::Meter meter;
    const std::unique_ptr<markov::Transient> methods[] = {markov::make_uniformisation(chain, meter),
                                                          markov::make_squaring(chain, meter),
                                                          markov::make_interpolation(chain, meter)};
    for (const int ticks : {0, 300, 7}) {
      const double rest = period > 0 ? 0.01 : ticks / 10.0;
      const double time = ticks * period + rest;
      const double truth = dense_total(chain, period, period > 0 ? ticks : 0, rest);
      for (const auto& method : methods) {
        const markov::Estimate total = method->at(time, time).totals[0];
        if (time > 0)
          check_bounded(total.value, total.error, truth, method == methods[2] ? 1e-6 : 1e-9);
      }
    }
  }
}

TEST_CASE("steps end once the distribution has found its shape") {
  for (const bool has_trap : {false, true}) {
    Chain chain = random_chain(1, {.states = 5});
    if (has_trap) {
      Chain leaky{.gauges = 1, .initial = chain.initial};
      for (StateId state = 0; state <= 5; ++state) {
        leaky.flow.to.add_row(state == 5 ? Terms{}
                                         : Terms{{(state + 1) % 5, 1}, {5, 1e-8 * (state + 1)}});
        leaky.flow.earns.add_row(state == 5 ? Terms{{0, 1}} : Terms{});
      }
      chain = leaky;
    }
    markov::Meter scarce({}, {.work = 1e6});
    markov::Meter meter;
    const markov::Reading tail = markov::make_uniformisation(chain, scarce)->at(1e8, 1e8);
    const markov::Reading truth = markov::make_squaring(chain, meter)->at(1e8, 1e8);
    check_bounded(tail.rates[0].value, tail.rates[0].error, truth.rates[0].value, 1e-5);
    check_bounded(tail.totals[0].value, tail.totals[0].error, truth.totals[0].value, 1e-5);
  }
}

TEST_CASE("elimination and iteration agree, also on a ring and with rare exits") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const Chain chain = random_chain(seed, {.states = 30, .ring_rate = seed % 2 == 0 ? 1 : 1e6});
    std::vector<StateId> all(30);
    std::iota(all.begin(), all.end(), 0);
    markov::System system{chain.flow.to, all, all, 60, {}, chain.flow.earns.column(0)};
    if (seed % 3 != 0) {
      system.exits.resize(30);
      system.exits[seed] = seed % 3 == 1 ? 1 : 1e-30;
    }
    markov::Meter meter;
    const markov::Values direct = markov::eliminate(system, 1e8, meter).value();
    const markov::Values iterated = markov::iterate(system, 1e8, meter).value();
    for (std::size_t i = 0; i < 30; ++i) {
      check_bounded(iterated.values[i], iterated.relative_error * iterated.values[i],
                    direct.values[i]);
    }
  }
}

TEST_CASE("limits over cycles are those of a long time, written out or iterated") {
  using markov::Limit;
  for (unsigned seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    const bool has_trap = seed % 2 == 0;
    const Chain chain = random_chain(seed, {.period = 0.5, .has_trap = has_trap});
    const double late = dense_total(chain, 0.5, 1001, 0);
    const double truth = has_trap ? late : (late - dense_total(chain, 0.5, 501, 0)) / 250;
    const Limit limit = has_trap ? Limit::Total : Limit::Mean;
    markov::Meter meter;
    for (const auto make : {markov::make_uniformisation, markov::make_squaring}) {
      const markov::Estimate found =
          markov::Cycles(chain, *make(chain, meter), meter).limit(limit, 0);
      CHECK(found.value == near(truth, 1e-11));
      CHECK(found.error < 1e-9 * truth);
    }
    const markov::Estimate iterated =
        markov::iterate_cycles(limit, chain, 0, {0, 1, 2, 3, 4, 5}, chain.initial, meter);
    check_bounded(iterated.value, iterated.error, has_trap ? truth : truth / 2);
  }
}

TEST_CASE("threads change no digit") {
  const Chain chain = random_chain(1, {.states = 150'000});
  const auto total = [&chain](unsigned threads) {
    markov::Meter meter({.threads = threads});
    return markov::make_uniformisation(chain, meter)->at(1, 1).totals[0].value;
  };
  CHECK(total(1) == total(3));
}

}  // namespace
}  // namespace ftm::tests
