// The stated error of `bayes` against other engines, on seeded random models without repair.
#include <cmath>
#include <cstdlib>
#include <random>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "backends/bayes/solver.h"
#include "driver/evaluate.h"
#include "tests/support/models.h"

namespace ftm::tests {
namespace {

using driver::Engine;

enum class Laws { Markovian, Any };

class TreeWriter {
 public:
  TreeWriter(std::uint64_t seed, Laws laws, bool is_dynamic)
      : random_(seed), laws_(laws), is_dynamic_(is_dynamic) {}

  std::string write() {
    for (int i = 3 + below(2); i > 0; --i)
      events_.push_back(fault(below(8) == 0 ? "probability(0.3)" : law()));
    if (is_dynamic_ && below(6) == 0) {
      text_ += fmt::format("trigger {} when {} chance 0.6\n", events_[1], events_[0]);
    } else if (is_dynamic_ && below(6) == 0) {
      const std::string hastened = fault_for_speed();
      text_ += fmt::format("accelerate {} by 2.5 when {}\n", hastened, events_[0]);
    }
    for (int i = 2 + below(3); i > 0; --i) {
      const std::string name = fmt::format("g{}", events_.size());
      const std::string line =
          is_dynamic_ && below(7) == 0 ? alarm(name) : "gate " + name + " = " + gate();
      text_ += line + "\n";
      events_.push_back(name);
    }
    return fmt::format("component Tree {{\n{}gate clue = {}\nfails when {} {} {}\n}}\n", text_,
                       any(), events_.back(), below(2) == 0 ? "or" : "and", events_.end()[-2]);
  }

 private:
  int below(std::size_t count) { return static_cast<int>(random_() % count); }
  double hours() { return std::pow(10, below(40) / 25.0 - 0.7); }
  std::string any() { return events_[below(events_.size())]; }
  std::string fresh() { return is_dynamic_ ? any() : fault(law()); }

  std::string law() {
    const double t = hours();
    switch (below(laws_ == Laws::Markovian ? 4 : 12)) {
      case 0: return fmt::format("erlang(stages: 3, mean: {} h)", t);
      case 1:
        return fmt::format("phases(a: exponential(mean: {} h), b: exponential(mean: 1 h))", t);
      case 4: return fmt::format("weibull(shape: 0.6, scale: {} h)", t);
      case 5: return fmt::format("weibull(shape: 4, scale: {} h)", t);
      case 6: return fmt::format("lognormal(median: {} h, sigma: 1.2)", t);
      case 7: return fmt::format("normal(mean: {} h, sd: {} h)", t, t / 30);
      case 8: return fmt::format("uniform(min: {} h, max: {} h)", t / 3, t);
      case 9: return fmt::format("empirical([0.5 h, 1 h, {} h])", t);
      case 10: return fmt::format("fixed({} h)", 0.25 * (1 + below(4)));
      case 11: return fmt::format("gamma(shape: 1.5, scale: {} h)", t);
      default: return fmt::format("exponential(mean: {} h)", t);
    }
  }

  std::string fault(const std::string& law) {
    const std::string name = fmt::format("f{}", ++faults_);
    text_ += fmt::format("fault {} ~ {}\n", name, law);
    return name;
  }
  std::string fault_for_speed() { return events_.emplace_back(fault(law())); }
  std::string standby() { return fault(law() + (below(2) == 0 ? " dormant 0" : " dormant 0.4")); }

  std::string alarm(const std::string& name) {
    const std::string event = any();
    return fmt::format("alarm {} on {} detects 80% after {} spurious 0.05 / h", name, event, law());
  }

  std::string gate() {
    const std::string a = any();
    const std::string b = any();
    const std::string c = any();
    const int kind = below(is_dynamic_ ? 10 : 4);
    if (kind == 0) return a + " and " + b;
    if (kind == 1) return a + " or " + b;
    if (kind == 2) return fmt::format("atleast(2, {}, {}, {})", a, b, c);
    if (kind == 3) {
      const std::string start = fresh();
      return fmt::format("delay({}, {})", start, law());
    }
    if (kind < 6) return fmt::format("pand({}, {})", a, b);
    if (kind == 6) return fmt::format("por({}, {})", a, b);
    const std::string primary = fault(law());
    const std::string first = standby();
    if (kind == 7) return fmt::format("spare({}, {})", primary, first);
    if (kind == 8) return fmt::format("spare({}, {}, {})", primary, first, standby());
    return fmt::format("spare({0}, {1}) {3} spare({2}, {1})", primary, first, fault(law()),
                       below(2) == 0 ? "and" : "or");
  }

  std::mt19937_64 random_;
  Laws laws_;
  bool is_dynamic_;
  std::string text_;
  std::vector<std::string> events_;
  int faults_ = 0;
};

/// Nothing if the model has an error, or the engine refuses it.
std::optional<driver::Result> answer_of(const std::string& text, const std::string& measure,
                                        const driver::RunOptions& options) {
  frontend::Program program = frontend::Program::from_text(text);
  auto scenarios = program.select({.measures = {measure}});
  try {
    if (scenarios) return driver::evaluate(*scenarios->make(0), options).results.measures.at(0);
  } catch (const driver::Unanswerable&) {
    return std::nullopt;
  } catch (const ir::ModelError&) {
    return std::nullopt;
  }
  return std::nullopt;
}

/// Within a budget that keeps the test short.
std::optional<backends::Solution> by_bayes(const std::string& text, const std::string& measure) {
  const ir::Model model = scenario_of(text, {measure}).model;
  backends::Outcome outcome =
      bayes::make_solver(model, {}, {.work = 3e8})->solve(model.questions.size() - 1);
  if (const auto* solution = std::get_if<backends::Solution>(&outcome)) return *solution;
  return std::nullopt;
}

int effort() {
  const char* text = std::getenv("FTM_EFFORT");
  return text != nullptr ? std::atoi(text) : 1;
}

/// Returns the share of the questions that `bayes` answered, of those that the peer did.
double compare(int models, Laws laws, bool is_dynamic, const driver::RunOptions& peer) {
  const std::array<std::string, 4> measures{
      "unreliability(at: [0.7 h, 2 h])", "unavailability(clue xor failed, at: 1.5 h)",
      "unavailability(clue, at: 1.2 h) given (not failed at 0.6 h, failed at 3 h)", "mttf()"};
  int asked = 0;
  int answered = 0;
  double worst = 0;
  for (int seed = 0; seed < models * effort(); ++seed) {
    const std::string text = TreeWriter(seed, laws, is_dynamic).write();
    for (const std::string& measure : {measures[0], measures[1 + seed % 3]}) {
      const auto truth = answer_of(text, measure, peer);
      if (!truth) continue;
      ++asked;
      const auto found = by_bayes(text, measure);
      answered += found ? 1 : 0;
      for (std::size_t i = 0; found && i < found->values.size(); ++i) {
        const driver::Bounded ours = backends::point_of(*found, i);
        const driver::Bounded& theirs = truth->points[i];
        if (ours.value == theirs.value || (truth->runs && std::isinf(ours.value))) continue;
        const double allowed = ours.error() + (truth->runs ? 2.5 : 1) * theirs.error() + 1e-13;
        INFO("seed ", seed, ": ", measure, "\n", text, ours.value, " and ", theirs.value);
        CHECK(std::abs(ours.value - theirs.value) <= allowed);
        worst = std::max(worst, std::abs(ours.value - theirs.value) / allowed);
      }
    }
  }
  if (effort() > 1)
    MESSAGE(answered, " of ", asked, " answered; the worst used ", worst, " of its error");
  return static_cast<double>(answered) / asked;
}

TEST_CASE("bayes: its error covers the answer of exact, on trees with any law") {
  CHECK(compare(20, Laws::Any, false, {.engine = Engine::Exact}) > 0.85);
}

TEST_CASE("bayes: its error covers the answer of markov, on dynamic trees") {
  CHECK(compare(25, Laws::Markovian, true, {.engine = Engine::Markov}) > 0.7);
}

TEST_CASE("bayes: it agrees with jit, on dynamic trees with any law") {
  CHECK(compare(15, Laws::Any, true, {.engine = Engine::Jit, .runs = 100'000}) > 0.6);
}

}  // namespace
}  // namespace ftm::tests
