#include "ir/nets.h"
#include "tests/nets/answers.h"
#include "tests/nets/random_net.h"
#include "tests/support/process.h"

namespace ftm::tests {
namespace {

std::string net(const std::string& members) { return "component Net {\n" + members + "\n}"; }

void check_all(const std::string& members, const std::string& measure, double truth,
               bool is_markovian = true) {
  for (const Engine engine : {Engine::Sim, Engine::Jit, Engine::Markov, Engine::Stpn}) {
    if (engine != Engine::Markov || is_markovian) check_value(net(members), measure, engine, truth);
  }
}

test::Finished run_on(const std::string& members, const std::string& command) {
  const test::Scratch folder;
  folder.write("net.ftm", net(members));
  return test::shell(folder, "ftm " + command);
}

TEST_CASE("a race is won in proportion to the rates") {
  check_all(R"(place p = 1; place a = 0; place b = 0
    transition first: p -> a ~ exponential(rate: 1 / h)
    transition second: p -> b ~ exponential(rate: 3 / h))",
            "unreliability(a >= 1, at: 0.5 h)", 0.25 * (1 - std::exp(-2.0)));
}

TEST_CASE("a transition serves one token at a time, and an arc can take two") {
  const std::string members = R"(place p = 4; place done = 0
    transition pair: p, p -> done ~ exponential(rate: 1 / h))";
  check_all(members, "unreliability(done == 2, at: 2 h)", 1 - 3 * std::exp(-2.0));
  check_all("place p = 5; place q = 0; transition t: 2 * p -> 3 * q",
            "unavailability(p == 1 and q == 6, at: 0 h)", 1);
}

TEST_CASE("a finite queue has its known long run") {
  const std::string queue = net(R"(place waiting = 0
    transition arrive: -> waiting ~ exponential(rate: 1 / h) when waiting < 3
    transition serve: waiting -> ~ exponential(rate: 2 / h))");
  check_value(queue, "unavailability(waiting == 3, within: forever)", Engine::Markov, 1.0 / 15);
  check_value(queue, "unavailability(waiting == 3, within: forever)", Engine::Stpn, 1.0 / 15);
}

TEST_CASE("immediate transitions go by priority, and then by weight") {
  const std::string members = R"(place p = 1; place a = 0; place b = 0; place c = 0; place d = 0
    fault f ~ probability(50%)
    transition low: p -> a priority 0 weight 100
    transition x: p -> b priority 1 weight 1
    transition y: p -> c priority 1 weight 3 when f
    transition z: p -> d priority 1 weight 4
    transition off: p -> a priority 2 weight 0)";
  check_all(members, "unavailability(b == 1, at: 1 h)", 0.5 / 8 + 0.5 / 5);
  check_all(members, "unavailability(a == 0, at: 1 h)", 1);
}

TEST_CASE("a loop of chances is summed, and a passing marking counts as a failure") {
  const std::string members = R"(place p = 1; place q = 0; place out = 0
    transition again: p -> q weight 3
    transition leave: p -> out
    transition back: q -> p)";
  check_all(members, "failures(q >= 1, within: 1 h)", 3);
  check_all(members, "unreliability(q >= 1, at: 1 h)", 0.75);
  check_all(members, "times(back, within: 1 h)", 3);
}

TEST_CASE("a transition forgets its time, even if it is disabled for no time") {
  const std::string watchdog = R"(place armed = 1; place away = 0; place dead = 0
    transition timeout: armed -> dead ~ 1 h
    transition back: away -> armed
    fails when dead >= 1
    transition kick: armed -> )";
  const std::string law = " ~ exponential(rate: 1 / h)";
  check_all(watchdog + "away" + law, "unreliability(at: 1.5 h)", 1.5 * std::exp(-1.0), false);
  check_all(watchdog + "armed" + law, "unreliability(at: 1.5 h)", 1, false);
}

TEST_CASE("transitions that are due together fire in order, after immediate ones") {
  const std::string members = R"(place p = 1; place q = 1; place signal = 0; place late = 0
    transition first: p -> signal ~ 1 h
    transition second: q -> late ~ 60 min
    transition steal: signal, q ->)";
  check_all(members, "unavailability(late == 0 and q == 0, at: 1 h)", 1);
}

TEST_CASE("a net sees a failure before a task mends it") {
  check_all(R"(fault f ~ exponential(rate: 1 / h); place ready = 1
    task mend when f { restore f }
    transition note: ready -> when f)",
            "unreliability(ready == 0, at: 1 h)", 1 - std::exp(-1.0));
}

TEST_CASE("parts have their own places, and can share one") {
  const std::string text = R"(param stock = 2
    component Worker(pool: number, start = 1) {
      place idle = start
      transition take: idle, pool -> ~ exponential(rate: 1 / h)
      fails when idle == 0
    }
    component Shop {
      place parts = stock - 1
      part worker[2]: Worker(pool: parts)
      part other: Worker(pool: parts, start: 0)
      fails when worker[1]
    })";
  for (const Engine engine : {Engine::Auto, Engine::Jit, Engine::Stpn}) {
    check_value(text, "unreliability(at: 1 h)", engine, 0.5 * (1 - std::exp(-2.0)));
    check_value(text, "times(take, within: 1 h)", engine, 1 - std::exp(-2.0));
  }
}

TEST_CASE("like nets are one module of the tree, and unlike ones are not") {
  const std::string text = R"(component Stock(n: number) {
      place left = n
      transition use: left -> ~ exponential(rate: 1 / h)
      fails when left == 0
    }
    component Depot { part a[2]: Stock(1); part b: Stock(2); fails when all(a, b) })";
  const driver::Result result = answers(text, {"unreliability(at: 1 h)"}, Engine::Auto).front();
  CHECK(result.engine == "exact+markov");
  const double e = std::exp(-1.0);
  CHECK(result.points[0].value == doctest::Approx((1 - e) * (1 - e) * (1 - 2 * e)).epsilon(1e-8));
}

TEST_CASE("causes name the transition that fired last") {
  const driver::Result result = answers(net(R"(place p = 1; place bad = 0
    transition slow: p -> bad ~ exponential(rate: 1 / h)
    transition fast: p -> bad ~ exponential(rate: 3 / h)
    fails when bad >= 1)"),
                                        {"causes(within: 100 h)"}, Engine::Markov)
                                    .front();
  REQUIRE(result.table->rows.size() >= 2);
  CHECK(result.table->rows[0].name == "fast");
  CHECK(result.table->rows[0].cells[0][0].value == doctest::Approx(0.75));
}

TEST_CASE("bounds follow from conserved tokens and from guards") {
  const ir::Scenario scenario = scenario_of(net(R"(
    place queue = 0; place idle = 2; place busy = 0; place done = 0; place short = 0; place half = 0
    transition arrive: -> queue ~ 1 h
    transition start: queue, idle -> busy
    transition end: busy -> idle, done ~ 1 h
    transition fill: -> 2 * short ~ 1 h when short < 4 and done >= 1
    transition split: idle -> 3 * half ~ 1 h)"),
                                            {"unreliability(done > 1, at: 1 h)"});
  CHECK(ir::token_bounds(scenario.model) ==
        std::vector{ir::most_tokens, 2, 2, ir::most_tokens, 5, 6});
}

TEST_CASE("a place that overflows and a loop without time are errors") {
  for (const std::string engine : {"sim", "jit"}) {
    const test::Finished full = run_on(
        "place p = 0; transition t: -> 1000000 * p ~ 1 s; fails when p < 0",
        "run net.ftm --measure 'unreliability(at: 1 h)' --runs 10 --threads 1 --engine " + engine);
    CHECK(full.status == 1);
    CHECK(test::has(full.error, "`p` gets more than a billion tokens"));
  }
  for (const std::string engine : {"sim", "jit", "markov", "stpn"}) {
    const test::Finished loop = run_on(
        "place p = 1; place q = 0; transition a: p -> q; transition b: q -> p",
        "run net.ftm --measure 'unavailability(q > 0, at: 1 h)' --threads 1 --engine " + engine);
    CHECK(loop.status == 1);
    CHECK(test::has(loop.error, "loop that takes no time"));
  }
}

TEST_CASE("what cannot take a net says so by name, and a trace shows its firings") {
  const std::string members =
      "place p = 0; transition t: -> p ~ exponential(1 / h); fails when p > 1";
  CHECK(test::has(run_on(members, "run net.ftm --measure 'mttf()' --engine exact").error,
                  "`p` is a place"));
  CHECK(test::has(run_on(members, "emit net.ftm --to galileo").error, "places and transitions"));
  CHECK(test::has(run_on(members, "emit net.ftm --to prism").error, "bound on the tokens of `p`"));
  CHECK(test::has(run_on(members + "; fault f ~ 1 h; exclusive f, p > 0", "check net.ftm").error,
                  "the place `p` cannot be held back"));
  const std::string trace = run_on(members, "run net.ftm --trace --format csv").out;
  CHECK(test::has(trace, "t,fires"));
  CHECK(test::has(trace, "p,has 2 tokens"));
}

TEST_CASE("the engines agree on random Markovian nets, with and without the passes") {
  ir::PipelineOptions plain;
  for (const ir::PassInfo& pass : driver::switchable_passes()) plain.disabled.emplace(pass.name);
  for (std::uint64_t seed = 1; seed <= 25 * effort(); ++seed) {
    const std::string text = RandomNet(seed, true).write();
    INFO(text);
    const auto truth = answers(text, RandomNet::measures(), Engine::Markov, 0, plain);
    check_agreement(truth, answers(text, RandomNet::measures(), Engine::Auto));
    check_agreement(truth, answers(text, RandomNet::measures(), Engine::Sim, 2000));
  }
}

TEST_CASE("both simulators make the same runs of random nets") {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const std::string text = RandomNet(seed, false).write();
    INFO(text);
    const auto slow = answers(text, RandomNet::measures(), Engine::Sim, 300);
    const auto fast = answers(text, RandomNet::measures(), Engine::Jit, 300);
    for (std::size_t i = 0; i < slow.size(); ++i) {
      CHECK(slow[i].points.back().value == fast[i].points.back().value);
    }
  }
}

}  // namespace
}  // namespace ftm::tests
