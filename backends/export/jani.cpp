#include <algorithm>

#include <fmt/format.h>

#include "backends/export/notation.h"
#include "backends/export/terms.h"
#include "backends/export/writers.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;

constexpr std::size_t most_cases = 1024;

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : plain_line(text)) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

/// The outermost event or variable that a number depends on.
std::optional<ExprId> pivot_of(const ir::ExprPool& exprs, ExprId number) {
  const auto varies = [](const ir::Node& node) {
    return node.op == Op::Variable || ir::is_event(node.op);
  };
  const std::vector<ExprId> cone = exprs.cone({&number, 1}, varies);
  const auto found =
      std::find_if(cone.rbegin(), cone.rend(), [&](ExprId id) { return varies(exprs[id]); });
  return found == cone.rend() ? std::nullopt : std::optional(*found);
}

/// A command with one destination, in cases with constant rates, which are all that some tools
/// take.
std::vector<Command> constant_cases(ir::Network& network, const Command& command) {
  ir::ExprPool& exprs = network.exprs;
  std::vector<Command> cases;
  for (std::vector<Command> waiting{command}; !waiting.empty();) {
    if (cases.size() + waiting.size() > most_cases) return {command};
    Command next = std::move(waiting.back());
    waiting.pop_back();
    const ExprId rate = next.destinations[0].weight;
    const std::optional<ExprId> pivot = pivot_of(exprs, rate);
    if (!pivot) {
      if (next.guard != ir::never && exprs[rate].value > 0) cases.push_back(std::move(next));
      continue;
    }
    const bool is_variable = exprs[*pivot].op == Op::Variable;
    const ir::Variable range =
        is_variable ? network.variables[exprs[*pivot].index] : ir::Variable{};
    for (int value = range.max; value >= range.min; --value) {
      const auto given = [&](ExprId id) {
        return substitute(exprs, id, *pivot, exprs.constant(value));
      };
      const ExprId holds = is_variable  ? equals(exprs, *pivot, value)
                           : value == 1 ? *pivot
                                        : exprs.negation(*pivot);
      Command& part = waiting.emplace_back(next);
      part.guard = exprs.all({given(part.guard), holds});
      part.destinations[0].weight = given(rate);
    }
  }
  return cases;
}

/// Gives each command one destination. With a random start, a variable tells the states after it
/// from the one before it.
Chain shaped_for_jani(Chain chain) {
  ir::ExprPool& exprs = chain.network.exprs;
  std::vector<Command> commands;
  for (const Command& command : chain.commands) {
    for (const Destination& to : command.destinations) {
      if (to.update.empty()) continue;
      std::ranges::move(constant_cases(chain.network, {command.name, command.guard, {to}}),
                        std::back_inserter(commands));
    }
  }
  chain.commands = std::move(commands);
  if (chain.starts.size() == 1) return chain;
  const auto started = static_cast<ir::VariableId>(chain.network.variables.size());
  chain.network.variables.push_back({.name = "started"});
  chain.variables.push_back(started);
  for (Destination& start : chain.starts) start.update[started] = ir::always;
  for (Watched& watched : chain.watched) {
    watched.event = exprs.all({exprs.leaf(Op::Variable, started), watched.event});
  }
  return chain;
}

class JaniWriter {
 public:
  explicit JaniWriter(Chain chain)
      : chain_(shaped_for_jani(std::move(chain))),
        starts_at_random_(chain_.starts.size() > 1),
        variables_(variable_names(chain_.network, identifiers_)),
        notation_(Language::Jani, chain_.network, chain_.roots(), variables_, identifiers_) {}

  std::string write() {
    return fmt::format(
        R"({{
  "jani-version": 1,
  "name": {name},
  "metadata": {{"description": "Exported by ftm. Times are in hours."}},
  "type": "{type}",
  "features": ["derived-operators"],
  "variables": [
    {variables}
  ],
  "properties": [
    {properties}
  ],
  "automata": [{{
    "name": "{automaton}",
    "locations": [{start}{{"name":"running"}}],
    "initial-locations": ["{initial}"],
    "edges": [
      {edges}
    ]
  }}],
  "system": {{"elements": [{{"automaton":"{automaton}"}}]}}
}}
)",
        fmt::arg("name", json_string(chain_.network.name)),
        fmt::arg("type", starts_at_random_ ? "ma" : "ctmc"),
        fmt::arg("variables", fmt::format("{}", fmt::join(declarations(), ",\n    "))),
        fmt::arg("properties", fmt::format("{}", fmt::join(properties(), ",\n    "))),
        fmt::arg("automaton", identifiers_.make(chain_.network.name)),
        fmt::arg("start", starts_at_random_ ? R"({"name":"start"}, )" : ""),
        fmt::arg("initial", starts_at_random_ ? "start" : "running"),
        fmt::arg("edges", fmt::format("{}", fmt::join(edges(), ",\n      "))));
  }

 private:
  std::vector<std::string> declarations() const {
    std::vector<std::string> lines;
    lines.reserve(chain_.variables.size());
    for (const ir::VariableId id : chain_.variables) {
      const ir::Variable& variable = chain_.network.variables[id];
      lines.push_back(fmt::format(
          R"({{"name":"{}","type":{{"kind":"bounded","base":"int","lower-bound":{},"upper-bound":{}}},)"
          R"("initial-value":{},"comment":{}}})",
          variables_[id], variable.min, variable.max,
          starts_at_random_ ? std::to_string(variable.initial)
                            : notation_.number(chain_.starts[0].update.at(id)),
          json_string(variable.name)));
    }
    return lines;
  }

  std::string destination(const Update& update, ExprId chance) const {
    std::vector<std::string> assignments;
    assignments.reserve(update.size());
    for (const auto& [variable, value] : update) {
      assignments.push_back(fmt::format(R"({{"ref":"{}","value":{}}})", variables_[variable],
                                        notation_.number(value)));
    }
    const std::string odds = chance == ir::always ? ""
                                                  : fmt::format(R"("probability":{{"exp":{}}},)",
                                                                notation_.number(chance));
    return fmt::format(R"({{"location":"running",{}"assignments":[{}]}})", odds,
                       fmt::join(assignments, ","));
  }

  std::vector<std::string> edges() const {
    std::vector<std::string> lines;
    if (starts_at_random_) {
      std::vector<std::string> starts;
      starts.reserve(chain_.starts.size());
      for (const auto& [chance, update] : chain_.starts)
        starts.push_back(destination(update, chance));
      lines.push_back(fmt::format(R"({{"location":"start","destinations":[{}]}})",
                                  fmt::join(starts, ",\n        ")));
    }
    for (const Command& command : chain_.commands) {
      const auto& [rate, update] = command.destinations[0];
      lines.push_back(fmt::format(R"({{"comment":{},"location":"running","guard":{{"exp":{}}},)"
                                  R"("rate":{{"exp":{}}},"destinations":[{}]}})",
                                  json_string(command.name), notation_.truth(command.guard),
                                  notation_.number(rate), destination(update, ir::always)));
    }
    return lines;
  }

  std::vector<std::string> properties() const {
    Identifiers names;
    std::vector<std::string> lines;
    for (const Watched& watched : chain_.watched) {
      for (std::size_t point = 0; point < watched.question.points(); ++point) {
        lines.push_back(
            fmt::format(R"({{"name":"{}","comment":{},"expression":{{"op":"filter","fun":"values",)"
                        R"("states":{{"op":"initial"}},"values":{}}}}})",
                        names.make(measure_name(watched.question) + "_" + watched.row),
                        json_string(describe(watched.question, point)), query_of(watched, point)));
      }
    }
    return lines;
  }

  /// Nothing is left to a scheduler, so the greatest value is the only one.
  std::string query_of(const Watched& watched, std::size_t point) const {
    using enum ir::Question::Kind;
    const ir::Question& question = watched.question;
    const std::string event = notation_.truth(watched.event);
    if (question.kind == Mttf)
      return fmt::format(R"({{"op":"Emax","exp":1,"accumulate":["time"],"reach":{}}})", event);
    const double hours = question.times[point];
    const std::string time = real_literal(hours);
    if (question.kind == Unreliability) {
      const std::string chance = fmt::format(
          R"({{"op":"Pmax","exp":{{"op":"U","left":true,"right":{}{}}}}})", event,
          hours == ir::forever ? "" : fmt::format(R"(,"time-bounds":{{"upper":{}}})", time));
      return question.complement ? fmt::format(R"({{"op":"-","left":1,"right":{}}})", chance)
                                 : chance;
    }
    const std::string until = hours == ir::forever ? "" : R"(,"time-instant":)" + time;
    const auto total_of = [&](const std::string& rate) {
      return fmt::format(R"({{"op":"Emax","exp":{},"accumulate":["time"]{}}})", rate, until);
    };
    if (question.kind != Unavailability && question.kind != MeanUnavailability) {
      std::string total = total_of(notation_.number(watched.rate));
      if (watched.opening == 0) return total;
      return fmt::format(R"({{"op":"+","left":{},"right":{}}})", real_literal(watched.opening),
                         total);
    }
    const std::string holds =
        question.complement ? fmt::format(R"({{"op":"¬","exp":{}}})", event) : event;
    const auto worth = [&](double value) {
      return fmt::format(R"({{"op":"ite","if":{},"then":{},"else":0}})", holds,
                         real_literal(value));
    };
    if (hours == ir::forever) return fmt::format(R"({{"op":"Smax","exp":{}}})", holds);
    if (question.kind == MeanUnavailability && hours > 0) return total_of(worth(1 / hours));
    return fmt::format(R"({{"op":"Emax","exp":{}{}}})", worth(1), until);
  }

  Chain chain_;
  bool starts_at_random_;
  Identifiers identifiers_{"start running"};
  std::vector<std::string> variables_;
  Notation notation_;
};

}  // namespace

std::string write_jani(Chain chain) { return JaniWriter(std::move(chain)).write(); }

}  // namespace ftm::exports
