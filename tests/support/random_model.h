#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include <fmt/core.h>

namespace ftm::tests {

struct RandomModelOptions {
  /// Only phase-type laws and fixed periods, and few enough faults for a Markov chain.
  bool markovian = false;
  /// Without it there is no task and no repair.
  bool maintained = true;
  int coaches = 2;
};

/// Its last type is `System`; run it under the policy `care`. All of it acts within some 6 hours.
struct RandomModel {
  std::string text;
  std::vector<std::string> measures;
};

/// Writes valid models that, between them, use every construct of the language. Triggers read only
/// faults before their targets, and `do` names only later tasks, so no loop takes no time.
class RandomModelWriter {
 public:
  RandomModelWriter(std::uint64_t seed, RandomModelOptions options)
      : random_(seed), options_(options) {}

  RandomModel write() {
    text_ = "param pace = 1.5\nconst wear = [1, 2, 0.5, 4, 0]\n";
    write_standby();
    write_coach();
    write_train();
    return {text_,
            {"unreliability(at: [1 h, 3 h, 6 h])", "unavailability(at: [0 h, 2 h, 4.5 h])",
             "unavailability(within: 6 h)", "failures(within: 6 h)", "causes(within: 6 h)",
             "reliability(car[1].probe, at: 4 h)", "failures(car[1].probe, within: 6 h)",
             "cost(within: [3 h, 6 h])", "times(visits, within: 6 h)"}};
  }

 private:
  using Text = std::string;

  int below(std::size_t count) { return static_cast<int>(random_() % count); }
  bool sometimes(int percent) { return below(100) < percent; }
  /// Constructs that add states are rarer in a Markovian model.
  bool adds_states(int percent) { return sometimes(options_.markovian ? percent / 2 : percent); }
  Text one_of(const std::vector<Text>& options) { return options[below(options.size())]; }
  Text odds() { return one_of({"20%", "0.5", "90%"}); }
  void line(const Text& text) { text_ += text + "\n"; }

  /// Round values make fixed times coincide.
  Text law(double hours) {
    const double t = hours * (1 + below(3)) / 2;
    switch (below(options_.markovian ? 4 : 13)) {
      case 0: return fmt::format("erlang(stages: 2, mean: {} h)", t);
      case 1: return fmt::format("exponential(rate: 1 / {} h)", t);
      case 4: return fmt::format("weibull(shape: {}, scale: {} h)", one_of({"0.8", "2.5"}), t);
      case 5: return fmt::format("gamma(shape: 1.5, scale: {} h)", t / 2);
      case 6: return fmt::format("lognormal(median: {} h, error_factor: 3)", t);
      case 7: return fmt::format("normal(mean: {} h, sd: 1 h)", t);
      case 8: return fmt::format("uniform(min: 0 h, max: {} h)", 2 * t);
      case 9: return fmt::format("empirical([0.5 h, {} h, {} h])", t, 2 * t);
      case 10: return fmt::format("expolynomial(piece(0 h .. {0} h, 2 * t / ({0} h * {0} h)))", t);
      case 11: return fmt::format("fixed({} h)", t);
      case 12: return fmt::format("{} h", t);
      default: return fmt::format("exponential(mean: {} h)", t);
    }
  }

  Text repair() { return options_.maintained && sometimes(25) ? " repair " + law(1) : ""; }

  void add_fault(const Text& name) {
    const bool has_phases = adds_states(35);
    Text life = sometimes(10) ? "probability(30%)" : law(5);
    if (has_phases) {
      life = "phases(good: " + law(2);
      life += ", worn: " + law(2) + ")";
    }
    line(fmt::format("  fault {} ~ {}{}", name, life, repair()));
    faults_.push_back(name);
    events_.push_back(name);
    events_.push_back(has_phases ? name + " is worn" : name + ".phase >= 2");
    if (has_phases) worn_.push_back(name);
  }

  Text event(int depth) {
    if (depth == 0) return "(" + one_of(events_) + ")";
    const Text a = event(depth - 1);
    const Text b = event(below(depth));
    const Text c = event(0);
    switch (below(15)) {
      case 0: return fmt::format("({} and not {})", a, b);
      case 1: return fmt::format("({} xor {})", a, b);
      case 2: return fmt::format("atleast(2, {}, {}, {})", a, b, c);
      case 3: return fmt::format("adjacent(2, [{}, {}, {}])", a, b, c);
      case 4: return fmt::format("(count({}, {}, {}) {})", a, b, c, one_of({"> 1", "== 1", "< 1"}));
      case 5: return fmt::format("pand({}, {})", a, b);
      case 6: return fmt::format("por({}, {}, {})", a, b, c);
      case 7: return fmt::format("delay({}, {})", a, law(1));
      case 8: return fmt::format("lead_to({}, {})", a, odds());
      case 9: return fmt::format("all({}, {})", a, b);
      case 10: return fmt::format("any({}, {}, {})", a, b, c);
      case 11: return fmt::format("({} and {})", a, b);
      default: return fmt::format("({} or {})", a, b);
    }
  }

  Text actions(int depth, const std::vector<Text>& later_tasks) {
    Text text;
    for (int count = 1 + below(3); count > 0; --count) {
      text += action(depth, later_tasks) + (count > 1 ? "; " : "");
    }
    return "{ " + text + " }";
  }

  Text action(int depth, const std::vector<Text>& later_tasks) {
    const int kind = below(depth > 0 ? 11 : 8);
    if (kind == 0) return "restore all";
    if (kind == 1) return fmt::format("cost {} EUR", 1 + below(9));
    if (kind == 2) return "count visits";
    if (kind == 3 && has_alarm_) return "clear warning";
    if (kind == 4 && !later_tasks.empty()) return "do " + one_of(later_tasks);
    if (kind == 5 && !worn_.empty()) return "restore " + one_of(worn_) + " to 2";
    if (kind < 8) return "restore " + one_of(faults_);
    Text text = "if " + event(0);
    if (sometimes(40)) text += one_of({" and ", " or ", " and not ", " xor "}) + "chance(70%)";
    text += " " + actions(depth - 1, later_tasks);
    return sometimes(30) ? text + " else " + actions(depth - 1, later_tasks) : text;
  }

  Text schedule() {
    switch (below(7)) {
      case 0: return "";
      case 1: return adds_states(100) ? " every " + law(2) : " every 2 h";
      case 2: return " every 1 h from " + one_of({"0 h", "0.5 h"});
      case 3:
      case 4: return " every " + one_of({"0.5 h", "1.5 h", "3 h", "20 min"});
      default: return " when " + event(below(2));
    }
  }

  void add_tasks(const Text& prefix, int count) {
    std::vector<Text> later;
    for (int i = 1; i <= count; ++i) later.push_back(fmt::format("{}{}", prefix, i));
    const bool has_crew = sometimes(60);
    if (has_crew) line(fmt::format("  crew {}_crew: {}", prefix, sometimes(80) ? 1 : 2));
    while (!later.empty()) {
      Text text = "  task " + later.front() + schedule();
      later.erase(later.begin());
      if (adds_states(50)) {
        text += " takes " + law(0.5);
        if (sometimes(50)) text += " offline";
      }
      if (has_crew && sometimes(70)) text += " uses " + prefix + "_crew";
      if (!later.empty() && sometimes(25)) text += " replaces " + one_of(later);
      line(text + " " + actions(2, later));
    }
  }

  void add_dependencies() {
    const Text& first = faults_.front();
    const Text& last = faults_.back();
    if (sometimes(50)) {
      const Text factor =
          one_of({"pace", "0", "wear[" + first + ".phase]", "sqrt(1 + " + first + ".phase)"});
      line(fmt::format("  accelerate {} by {} when {}", last, factor, event(below(2))));
    }
    if (sometimes(20)) line("  accelerate " + first + ", " + last + " by 2");
    if (sometimes(35)) line(fmt::format("  trigger {} when {} chance {}", last, first, odds()));
    if (sometimes(25)) {
      line(fmt::format("  {} {}, {}", one_of({"sequence", "exclusive"}), faults_[1], last));
    }
  }

  void write_standby() {
    line("component Pump {");
    Text life = law(4);
    line(fmt::format("  fault seal ~ {} dormant {}{}", life, one_of({"0", "0.3", "1"}), repair()));
    const bool has_motor = adds_states(50);
    if (has_motor) line("  fault motor ~ " + law(6) + " dormant 0.5");
    line(has_motor ? "  fails when seal or motor\n}" : "  fails when seal\n}");
  }

  void write_coach() {
    line("component Coach(supply: event) {");
    events_ = {"supply"};
    for (int i = 1, count = options_.markovian ? 3 : 3 + below(3); i <= count; ++i) {
      add_fault(fmt::format("f{}", i));
    }
    if (!options_.markovian && sometimes(40)) {
      events_.push_back(fmt::format("f1.age {} 1.5 h", one_of({">", ">=", "<"})));
    }
    has_alarm_ = adds_states(60);
    if (has_alarm_) {
      Text text = "  alarm warning on " + event(0);
      if (sometimes(60)) text += " detects " + odds();
      if (adds_states(50)) text += " after " + law(0.5);
      line(adds_states(40) ? text + " spurious 0.2 / h" : text);
      events_.emplace_back("warning");
    }
    add_dependencies();
    line("  gate probe = " + event(1));
    events_.emplace_back("probe");
    line("  fails when " + event(options_.markovian ? 1 : 2));
    events_.emplace_back("failed");
    if (sometimes(50)) line("  cost 3 EUR / h while " + event(0));
    line("}\npolicy basic for Coach {\n  task log every 2.5 h { count visits; cost 2 EUR }");
    line("  task unwanted every 1 h { restore all }");
    if (options_.maintained) add_tasks("job", options_.markovian ? 2 : 2 + below(3));
    line("}\npolicy care extends basic { drop unwanted }");
  }

  void write_train() {
    line("train System {");
    faults_.clear();
    worn_.clear();
    events_.clear();
    has_alarm_ = false;
    add_fault("power");
    line(fmt::format("  coach car[{}]: Coach(supply: power)", options_.coaches));
    Text top = one_of({"any(coaches)", "all(coaches)", "count(coaches) >= 2", "car[1]"});
    if (options_.coaches > 1 && sometimes(40)) top = "adjacent(2, coaches)";
    if (adds_states(60)) {
      line("  part pump[3]: Pump");
      line(sometimes(50) ? "  gate dry = spare(pump[1], pump[2], pump[3])"
                         : "  gate dry = spare(pump[1], pump[3]) or spare(pump[2], pump[3])");
      top += one_of({" or dry", " and dry"});
      faults_.emplace_back("pump[1].seal");
    }
    if (adds_states(40)) {
      line("  fault valve[3] ~ " + one_of({"exponential(rate: 0.1 / h)", "probability(20%)"}));
      line("  common valve ~ " +
           one_of({"beta_factor(0.3)", "mgl(0.3, 0.5)", "alpha_factor(0.7, 0.2, 0.1)"}));
      top += " or atleast(2, valve)";
    }
    if (options_.maintained && adds_states(40)) {
      line("  fault flicker ~ exponential(mean: 1 h)");
      line("  task rinse every " + one_of({"0.5 h", "20 min"}) + " { restore flicker }");
      top += " or flicker and " + one_of({"power", "car[1].f1"});
    }
    line("  fails when " + top);
    events_.insert(events_.end(), {"failed", "car[1]"});
    if (options_.maintained && sometimes(60)) add_tasks("round", options_.markovian ? 1 : 2);
    line("}");
  }

  std::mt19937_64 random_;
  RandomModelOptions options_;
  Text text_;
  // What the component being written can refer to.
  std::vector<Text> faults_;
  std::vector<Text> worn_;
  std::vector<Text> events_;
  bool has_alarm_ = false;
};

inline RandomModel random_model(std::uint64_t seed, RandomModelOptions options = {}) {
  return RandomModelWriter(seed, options).write();
}

}  // namespace ftm::tests
