#include "backends/export/uppaal_code.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "backends/export/inexpressible.h"
#include "backends/export/notation.h"
#include "backends/export/terms.h"
#include "backends/export/uppaal_laws.h"
#include "ir/error.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

using fmt::format;

constexpr std::string_view uppaal_words =
    "A E IO Pmax Pr R U W X abs acos acosh after_update and asin asinh assert assign atan atan2 "
    "atanh before_update bool bounds branchpoint break broadcast case cbrt ceil chan clock commit "
    "const continue control control_t copysign cos cosh deadlock default do double dynamic else "
    "erf erfc exists exit exp exp2 expm1 fabs false fdim fint floor fma fmax fmin fmod for forall "
    "foreach fpclassify gantt guard hybrid hypot if ilogb imitate imply import inf init int "
    "isfinite isinf isnan isnormal isunordered ldexp lgamma ln loadStrategy location log log10 "
    "log1p log2 logb max maxE maxPr meta min minE minPr nextafter not numOf or pow priority "
    "probability process progress query random random_arcsine random_beta random_gamma "
    "random_normal random_poisson random_tri random_weibull return round sat saveStrategy scalar "
    "select signbit simulate simulation sin sinh spawn sqrt state strategy string struct sum sup "
    "switch sync system tan tanh tgamma trans true trunc typedef under urgent void while xor "
    // The fixed part of the export.
    "Timer Observer checkpoint checkpoints draw_time due fire forget id instant is_due left never "
    "now observe observed pace settle speed start ticks time wind wind_clocks";

/// What every export has. `left` is below 0 while a timer has no time.
constexpr std::string_view timer_state = R"(
// For each clock: when it fires, and the time that it had left when its speed last changed.
double due[{0}];
double left[{0}];
double speed[{0}];
double ticks[{0}];

void forget(int id) {{
  due[id] = never;
  left[id] = -1.0;
  speed[id] = -1.0;
}}

// Times that coincide on paper may differ by rounding.
bool is_due(int id) {{ return due[id] <= instant * (1.0 + 1.0e-12); }}
)";

constexpr std::string_view winding = R"(
// Lets a timer run at a speed, or forget its time if that is below 0.
void wind(int id, double pace) {
  if (pace < 0.0) {
    forget(id);
  } else if (pace != speed[id]) {
    if (left[id] < 0.0) left[id] = draw_time(id);
    else if (speed[id] > 0.0) left[id] = fmax(due[id] - instant, 0.0) * speed[id];
    speed[id] = pace;
    due[id] = pace > 0.0 ? instant + left[id] / pace : never;
  }
}

)";

ir::Network with_plain_operators(ir::Network network) {
  use_plain_operators(network);
  return network;
}

class CodeWriter {
 public:
  explicit CodeWriter(ir::Network network)
      : network_(with_plain_operators(std::move(network))),
        variables_(variable_names(network_, identifiers_)),
        notation_(Language::Uppaal, network_, ir::roots_of(network_), variables_, identifiers_) {}

  UppaalCode write() && {
    add_state();
    add_settling();
    add_winding();
    add_firing();
    add_observer();
    add_start();
    return std::move(code_);
  }

 private:
  void add_state() {
    out_ += format(
        "// {}, exported by ftm. Times are in hours.\n\nconst double never = 1.0e100;\nclock now;\n"
        "double instant; // The time of the latest step, without the simulator's rounding.\n\n",
        plain_line(network_.name));
    for (std::size_t id = 0; id < variables_.size(); ++id) {
      const ir::Variable& variable = network_.variables[id];
      out_ += format("int[{},{}] {} = {}; // {}\n", variable.min, variable.max, variables_[id],
                     variable.initial, plain_line(variable.name));
    }
    for (const std::string& draw : notation_.draws()) {
      if (!draw.empty()) out_ += format("bool {};\n", draw);
    }
    std::vector<std::string> rates;
    for (const ir::Reward& reward : network_.rewards) {
      if (!reward.fees.empty()) throw ir::Bug("a fee was not left in its task");
      totals_.push_back(earned_.emplace_back(identifiers_.make(reward.name + "_earned")));
      out_ += format("double {}; // {}\n", earned_.back(), plain_line(reward.name));
      if (reward.rate == ir::never) continue;
      const std::string price = identifiers_.make(reward.name + "_running");
      out_ += format("hybrid clock {};\n", price);
      rates.push_back(format("{}' == {}", price, notation_.factor(reward.rate)));
      totals_.back() += " + " + price;
    }
    code_.prices = format("{}", fmt::join(rates, " && "));
    out_ += format(timer_state, std::max<std::size_t>(network_.clocks.size(), 1));
    for (const auto& [name, text, type] : notation_.definitions()) {
      using enum Notation::Definition::Type;
      out_ += format("{} {}() {{ return {}; }}\n",
                     type == Truth   ? "bool"
                     : type == Whole ? "int32_t"
                                     : "double",
                     name, text);
    }
  }

  void add_block(const ir::Block& block, std::size_t depth) {
    const std::string indent(2 * depth, ' ');
    for (const ir::Statement& statement : block) {
      ir::match(
          statement.form,
          [&](const ir::Assign& assign) {
            out_ += format("{}{} = {};\n", indent, variables_[assign.variable],
                           notation_.number(assign.value));
          },
          [&](const ir::Restart& restart) {
            out_ += format("{}forget({});\n", indent, restart.clock);
          },
          [&](const ir::Earn& earn) {
            out_ += format("{0}{1} = {1} + {2};\n", indent, earned_[earn.reward],
                           notation_.factor(earn.amount));
          },
          [&](const ir::Branch& branch) {
            for (const ir::ExprId id : network_.exprs.cone(branch.condition)) {
              if (network_.exprs[id].op != ir::Op::Chance) continue;
              out_ += format("{}{} = random(1.0) < {};\n", indent, notation_.truth(id),
                             notation_.factor(network_.exprs[id].operands[0]));
            }
            out_ += format("{}if ({}) {{\n", indent, notation_.truth(branch.condition));
            add_block(branch.then, depth + 1);
            if (!branch.otherwise.empty()) out_ += indent + "} else {\n";
            add_block(branch.otherwise, depth + 1);
            out_ += indent + "}\n";
          });
    }
  }

  void add_settling() {
    out_ +=
        "\n// Takes one step that takes no time: the first whose guard holds.\nbool settle() {\n";
    for (const ir::Rule& rule : network_.rules) {
      out_ += format("  if ({}) {{ // {}\n", notation_.truth(rule.guard), plain_line(rule.name));
      add_block(rule.body, 2);
      out_ += "    return true;\n  }\n";
    }
    out_ += "  return false;\n}\n\n";
  }

  void add_winding() {
    std::string draws;
    std::string winds;
    for (std::size_t id = 0; id < network_.clocks.size(); ++id) {
      const ir::Clock& clock = network_.clocks[id];
      code_.automata.push_back(identifiers_.make(clock.name));
      if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
        draws += format("  if (id == {}) return {};\n", id,
                        uppaal_draw(clock, timer->law, identifiers_, out_));
        winds += format("  wind({}, {} ? 1.0 * {} : -1.0);", id, notation_.truth(timer->enabled),
                        notation_.factor(timer->speed));
      } else {
        const ir::Periodic& times = std::get<ir::Calendar>(clock.timing).times;
        winds += format("  due[{0}] = {1} + ticks[{0}] * {2};", id, real_literal(times.first),
                        real_literal(times.period));
      }
      winds += format(" // {}\n", plain_line(clock.name));
    }
    out_ += format(
        "double draw_time(int id) {{\n{}  return never;\n}}\n{}void wind_clocks() {{\n{}}}\n\n",
        draws, winding, winds);
  }

  void add_firing() {
    out_ +=
        "// All clocks that are due fire in order, before the network settles.\n"
        "void fire(int id) {\n  instant = due[id];\n";
    for (std::size_t id = 0; id < network_.clocks.size(); ++id) {
      const ir::Clock& clock = network_.clocks[id];
      if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
        const std::string test = ir::has_atoms(timer->law) ? format("is_due({}) && ({})", id,
                                                                    notation_.truth(timer->enabled))
                                                           : format("id == {}", id);
        out_ += format("  if ({}) {{ // {}\n    forget({});\n", test, plain_line(clock.name), id);
      } else {
        out_ += format("  if (is_due({0})) {{ // {1}\n    ticks[{0}] = ticks[{0}] + 1.0;\n", id,
                       plain_line(clock.name));
      }
      add_block(clock.body, 2);
      out_ += "  }\n";
    }
    out_ += "  while (settle()) {}\n  wind_clocks();\n}\n\n";
  }

  void add_observer() {
    for (const ir::Probe& probe : network_.probes) {
      const ir::Question& question = probe.question;
      if (question.times.empty() || std::ranges::max(question.times) > 2e9) {
        throw Inexpressible(
            question.span,
            format("simulates for a bounded time, and this `{}` has no bound that it can take",
                   measure_name(question)));
      }
      times_.insert(times_.end(), question.times.begin(), question.times.end());
    }
    std::ranges::sort(times_);
    times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
    std::vector<std::string> literals;
    literals.reserve(times_.size());
    for (const double time : times_) literals.push_back(real_literal(time));
    out_ += format(
        "// The observer notes each answer just after its time, so that all that happens then "
        "counts.\n"
        "const int32_t checkpoints = {0};\nconst double checkpoint[{1}] = {{{2}, "
        "never}};\nint[0,{0}] observed = 0;\n",
        times_.size(), times_.size() + 1, fmt::join(literals, ", "));
    for (const ir::Probe& probe : network_.probes) add_probe(probe);
    out_ += format("\nvoid observe() {{\n{}  observed++;\n}}\n\n", notes_);
  }

  void add_probe(const ir::Probe& probe) {
    const ir::Question& question = probe.question;
    const auto add_event = [&](const std::string& event) {
      add_answer(question, "", question.complement ? format("!({})", event) : event, true);
    };
    ir::match(
        probe.watch,
        [&](const ir::Passage& passage) { add_event(variables_[passage.reached] + " == 1"); },
        [&](const ir::Snapshot& snapshot) { add_event(notation_.truth(snapshot.event)); },
        [&](const ir::Total& total) {
          std::string sum;
          for (const ir::RewardId reward : total.rewards)
            sum += (sum.empty() ? "" : " + ") + totals_[reward];
          if (question.kind == ir::Question::Kind::MeanUnavailability) {
            sum = format("{}(checkpoint[observed] > 0.0 ? ({}) / checkpoint[observed] : 1.0 * {})",
                         question.complement ? "1.0 - " : "", sum,
                         notation_.factor(network_.rewards[total.rewards[0]].rate));
          }
          add_answer(question, "", sum.empty() ? "0.0" : sum, false);
          if (question.kind != ir::Question::Kind::Causes) return;
          for (const ir::RewardId reward : total.rewards) {
            add_answer(question, network_.rewards[reward].name, totals_[reward], false);
          }
        });
  }

  void add_answer(const ir::Question& question, const std::string& row, const std::string& value,
                  bool is_event) {
    const std::string name = identifiers_.make(measure_name(question) + "_" + row);
    // A query takes the greatest value of a run, and a cost may be below 0.
    const std::vector<std::string_view> blanks(times_.size(), "-never");
    out_ += is_event ? format("bool {}[checkpoints];\n", name)
                     : format("double {}[checkpoints] = {{{}}};\n", name, fmt::join(blanks, ", "));
    notes_ += format("  {}[observed] = {};\n", name, value);
    for (std::size_t point = 0; point < question.points(); ++point) {
      const double time = question.times[point];
      const auto place = std::ranges::lower_bound(times_, time) - times_.begin();
      const auto bound = static_cast<std::int64_t>(std::ceil(time + 0.5));
      code_.queries.push_back(
          {is_event ? format("Pr[<={}](<> {}[{}])", bound, name, place)
                    : format("E[<={}; 40000](max: {}[{}])", bound, name, place),
           describe(question, point) + (row.empty() ? "" : ": " + plain_line(row))});
    }
  }

  void add_start() {
    out_ += format("void start() {{\n  int32_t id;\n  for (id = 0; id < {}; id++) forget(id);\n",
                   network_.clocks.size());
    add_block(network_.start, 1);
    out_ += "  while (settle()) {}\n  wind_clocks();\n}\n";
  }

  ir::Network network_;
  Identifiers identifiers_{uppaal_words};
  std::vector<std::string> variables_;
  Notation notation_;
  UppaalCode code_;
  std::string& out_ = code_.declarations;
  /// For each reward, the variable for its Earn statements, and its whole total.
  std::vector<std::string> earned_;
  std::vector<std::string> totals_;
  /// The times of all questions, in order.
  std::vector<double> times_;
  /// The statements of `observe`.
  std::string notes_;
};

}  // namespace

UppaalCode uppaal_code(ir::Network network) { return CodeWriter(std::move(network)).write(); }

}  // namespace ftm::exports
