#pragma once

#include <random>
#include <string>
#include <vector>

#include <fmt/core.h>

namespace ftm::tests {

/// Writes a small net beside a small tree, each of which reads the other. Immediate transitions
/// only move tokens on to later places, so no loop takes no time.
class RandomNet {
 public:
  RandomNet(std::uint64_t seed, bool markovian) : random_(seed), markovian_(markovian) {}

  std::string write() {
    std::string text = "component Net {\n";
    for (int i = 0; i < places; ++i) {
      text += fmt::format("place p{} = {}\n", i, i == 0 ? 1 + below(2) : below(3) / 2);
    }
    text += "fault f ~ " + law(3) + (below(2) == 0 ? " repair " + law(1) : "") + "\n";
    text += "fault g ~ exponential(mean: 4 h)\n";
    for (int i = 0, count = 2 + below(3); i < count; ++i) text += timed(i);
    for (int i = 0, count = below(4); i < count; ++i) text += immediate(i);
    text += one_of({"", "accelerate g by 1 + " + place() + "\n", "trigger g when " + test() + "\n",
                    "task mend when g and " + test() + " takes " + law(1) + " { restore g }\n",
                    "task sweep every 1.5 h { restore g; cost 1 EUR }\n"});
    text += "cost 2 EUR / h * " + place() + "\n";
    const std::string a = test();
    const std::string b = one_of({"f", "g", test()});
    return text + "fails when " +
           one_of({a + " and " + b, a + " or " + b, "pand(" + b + ", " + a + " or g)",
                   "delay(" + a + ", " + law(1) + ") or f and g"}) +
           "\n}\n";
  }

  static std::vector<std::string> measures() {
    return {"unreliability(at: [1 h, 3 h])", "unavailability(at: [0 h, 1.5 h, 3 h])",
            "unavailability(within: 3 h)",   "failures(within: 3 h)",
            "causes(within: 3 h)",           "cost(within: 3 h)",
            "times(t0, within: 3 h)"};
  }

 private:
  static constexpr int places = 4;

  int below(std::size_t count) { return static_cast<int>(random_() % count); }
  std::string one_of(const std::vector<std::string>& options) {
    return options[below(options.size())];
  }
  std::string place() { return fmt::format("p{}", below(places)); }
  std::string test() {
    const std::string name = place();
    return name + one_of({" >= 1", " == 0", " >= 2", " == 1"});
  }
  std::string guard() { return one_of({"", "", " when f", " when not g", " when " + test()}); }

  /// Round values make fixed times coincide.
  std::string law(double hours) {
    const double t = hours * (1 + below(3)) / 2;
    switch (below(markovian_ ? 3 : 9)) {
      case 0: return fmt::format("erlang(stages: 2, mean: {} h)", t);
      case 3:
      case 4: return fmt::format("fixed({} h)", t);
      case 5: return fmt::format("uniform(min: {} h, max: {} h)", t / 2, 2 * t);
      case 6: return fmt::format("empirical([0.5 h, {} h, {} h])", t, 2 * t);
      case 7: return fmt::format("expolynomial(piece(0 h .. {0} h, 2 * t / ({0} h)^2))", 2 * t);
      default: return fmt::format("exponential(mean: {} h)", t);
    }
  }

  std::string timed(int number) {
    const std::string from = number == 0 ? "p0" : place();
    const std::string to = place();
    const std::string other = place();
    const std::string arcs = one_of({from + " -> " + to, from + " -> " + to,
                                     from + ", " + other + " -> " + to + ", " + to,
                                     from + ", " + other + " -> " + other});
    const std::string time = law(1.5);
    return fmt::format("transition t{}: {} ~ {}{}\n", number, arcs, time, guard());
  }

  std::string immediate(int number) {
    const int from = 1 + below(places - 2);
    const int to = from + 1 + below(places - 1 - from);
    const int weight = 1 + below(3);
    const int priority = below(3) / 2;
    return fmt::format("transition i{}: p{} -> p{}{} weight {} priority {}\n", number, from, to,
                       guard(), weight, priority);
  }

  std::mt19937_64 random_;
  bool markovian_;
};

}  // namespace ftm::tests
