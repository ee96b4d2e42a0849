#include <algorithm>

#include <fmt/format.h>

#include "backends/export/notation.h"
#include "backends/export/writers.h"

namespace ftm::exports {
namespace {

constexpr std::string_view prism_words =
    "A bool C ceil clock const ctmc ctmdp double dtmc E endinit endinvariant endmodule "
    "endobservables endrewards endsystem F false filter floor formula func G global I init int "
    "invariant label log lts max mdp min mod module multi nondeterministic observable observables "
    "of P Pmax Pmin pomdp popta pow prob probabilistic pta R rate rewards Rmax Rmin round S "
    "stochastic system true U W X deadlock time start_chance";

class PrismWriter {
 public:
  explicit PrismWriter(Chain chain)
      : chain_(std::move(chain)),
        variables_(variable_names(chain_.network, identifiers_)),
        notation_(Language::Prism, chain_.network, chain_.roots(), variables_, identifiers_) {}

  PrismFiles write() && {
    model_ = fmt::format("// {}, exported by ftm. Times are in hours.\nctmc\n\n",
                         plain_line(chain_.network.name));
    for (const Notation::Definition& definition : notation_.definitions()) {
      model_ += fmt::format("formula {} = {};\n", definition.name, definition.text);
    }
    if (!notation_.definitions().empty()) model_ += '\n';
    add_module();
    if (chain_.starts.size() > 1) add_starts();
    for (const Watched& watched : chain_.watched) add_properties(watched);
    if (std::ranges::any_of(chain_.watched, [](const Watched& watched) {
          return watched.question.kind == ir::Question::Kind::Mttf;
        })) {
      model_ += "\nrewards \"time\"\n  true : 1;\nendrewards\n";
    }
    return {std::move(model_), std::move(properties_)};
  }

 private:
  void add_module() {
    model_ += fmt::format("module {}\n", identifiers_.make(chain_.network.name));
    for (const ir::VariableId id : chain_.variables) {
      const ir::Variable& variable = chain_.network.variables[id];
      const std::string initial = chain_.starts.size() > 1
                                      ? ""
                                      : " init " + notation_.number(chain_.starts[0].update.at(id));
      model_ += fmt::format("  {} : [{}..{}]{}; // {}\n", variables_[id], variable.min,
                            variable.max, initial, plain_line(variable.name));
    }
    if (chain_.variables.empty()) model_ += "  unchanging : bool;\n";
    model_ += '\n';
    for (const Command& command : chain_.commands) {
      std::vector<std::string> destinations;
      destinations.reserve(command.destinations.size());
      for (const Destination& to : command.destinations) {
        destinations.push_back(
            fmt::format("{} : {}", notation_.factor(to.weight), listed(to.update, "({}'={})")));
      }
      model_ += fmt::format("  [] {} -> {}; // {}\n", notation_.truth(command.guard),
                            fmt::join(destinations, "\n    + "), plain_line(command.name));
    }
    model_ += "endmodule\n";
  }

  std::string listed(const Update& update, std::string_view pattern) const {
    if (update.empty()) return "true";
    std::vector<std::string> parts;
    parts.reserve(update.size());
    for (const auto& [variable, value] : update) {
      parts.push_back(
          fmt::format(fmt::runtime(pattern), variables_[variable], notation_.number(value)));
    }
    return fmt::format("{}", fmt::join(parts, " & "));
  }

  /// PRISM has no initial distribution, so the properties weigh the initial states.
  void add_starts() {
    model_ += "\nformula start_chance = 0";
    for (const Destination& start : chain_.starts) {
      model_ += fmt::format("\n  + ({} ? {} : 0)", listed(start.update, "{}={}"),
                            notation_.number(start.weight));
    }
    model_ += ";\ninit start_chance > 0 endinit\n";
  }

  void add_properties(const Watched& watched) {
    using enum ir::Question::Kind;
    const ir::Question& question = watched.question;
    const std::string name = measures_.make(measure_name(question) + "_" + watched.row);
    const bool has_event = question.kind <= Mttf;
    if (has_event)
      model_ += fmt::format("\nlabel \"{}_event\" = {};\n", name, notation_.truth(watched.event));
    if (!has_event || question.kind == MeanUnavailability) {
      const bool counts_uptime = has_event && question.complement;
      const std::string item = counts_uptime
                                   ? fmt::format("!({}) : 1", notation_.truth(watched.event))
                               : has_event ? notation_.truth(watched.event) + " : 1"
                                           : "true : " + notation_.number(watched.rate);
      model_ += fmt::format("\nrewards \"{}\"\n  {};\nendrewards\n", name, item);
    }
    for (std::size_t point = 0; point < question.points(); ++point) {
      std::string query = query_of(watched, name, point);
      if (chain_.starts.size() > 1)
        query = fmt::format("filter(sum, start_chance * ({}), \"init\")", query);
      if (watched.opening != 0)
        query = fmt::format("{} + {}", real_literal(watched.opening), query);
      properties_ += fmt::format("// {}{}\n{};\n\n", describe(question, point),
                                 watched.row.empty() ? "" : ": " + plain_line(watched.row), query);
    }
  }

  static std::string query_of(const Watched& watched, const std::string& name, std::size_t point) {
    using enum ir::Question::Kind;
    const ir::Question& question = watched.question;
    const std::string event = fmt::format("{}\"{}_event\"", question.complement ? "!" : "", name);
    if (question.kind == Mttf) return fmt::format("R{{\"time\"}}=? [ F {} ]", event);
    const bool is_endless = question.times[point] == ir::forever;
    const std::string time = real_literal(question.times[point]);
    const std::string bound = is_endless ? "" : "<=" + time;
    if (question.kind == Unreliability) {
      return fmt::format("P=? [ {}{} {} ]", question.complement ? "G" : "F", bound, event);
    }
    std::string total = fmt::format("R{{\"{}\"}}=? [ C{} ]", name, bound);
    if (question.kind != Unavailability && question.kind != MeanUnavailability) return total;
    if (is_endless) return fmt::format("S=? [ {} ]", event);
    if (question.kind == MeanUnavailability && question.times[point] > 0)
      return total + " / " + time;
    return fmt::format("P=? [ F[{0},{0}] {1} ]", time, event);
  }

  Chain chain_;
  Identifiers identifiers_{prism_words};
  Identifiers measures_;
  std::vector<std::string> variables_;
  Notation notation_;
  std::string model_;
  std::string properties_;
};

}  // namespace

PrismFiles write_prism(Chain chain) { return PrismWriter(std::move(chain)).write(); }

}  // namespace ftm::exports
