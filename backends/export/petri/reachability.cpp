#include <fmt/format.h>

#include "backends/export/inexpressible.h"
#include "backends/export/names.h"
#include "backends/export/petri/net.h"
#include "backends/stpn/space/markings.h"

namespace ftm::exports {
namespace {

/// More than this makes no picture.
constexpr std::size_t most_drawn = 250;

std::string dot_lines(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) {
    if (!text.empty()) text += "\\n";
    for (const char letter : plain_line(line)) {
      text += letter == '&'                     ? "&amp;"
              : letter == '"' || letter == '\\' ? std::string{'\\', letter}
                                                : std::string{letter};
    }
  }
  return '"' + text + '"';
}

/// Its first gauge says whether the event holds, and the others count the firings of transitions.
ir::Network network_to_draw(ir::Model model, ir::PipelineOptions passes) {
  const bool has_event = !model.questions.empty() && model.questions[0].event != ir::never;
  const ir::ExprId event = has_event ? model.questions[0].event : model.top;
  model.questions = {
      {.kind = ir::Question::Kind::MeanUnavailability, .event = event, .times = {1}}};
  for (ir::PlaceId id = 0; id < model.places.size(); ++id) {
    const ir::ExprId is_marked =
        model.exprs.apply(ir::Op::Less, {ir::never, model.exprs.leaf(ir::Op::Tokens, id)});
    model.questions.push_back(
        {.kind = ir::Question::Kind::Unavailability, .event = is_marked, .times = {1}});
  }
  ir::ask_for_firings(model);
  passes.disabled.insert({"hoist-fees", "skip-idle-ticks"});
  ir::Network network = ir::compile(std::move(model), ir::Purpose::StateSpace, passes);
  std::vector<ir::RewardId> rewards;
  for (const ir::Probe& probe : network.probes) {
    if (const auto* total = std::get_if<ir::Total>(&probe.watch))
      rewards.push_back(total->rewards[0]);
  }
  network.probes = {{{}, ir::Total{rewards}}};
  return network;
}

class GraphWriter {
 public:
  explicit GraphWriter(stpn::Markings& markings)
      : markings_(markings), network_(markings.network()) {}

  std::string write() {
    for (const stpn::Move& move : markings_.start()) add_edge("start", {}, move);
    stpn::MarkingId drawn = 0;
    for (; drawn < markings_.size() && markings_.size() < most_drawn; ++drawn) {
      for (const ir::ClockId clock : markings_.clocks_of(drawn)) {
        const bool is_tick = std::holds_alternative<ir::Calendar>(network_.clocks[clock].timing);
        for (const stpn::Move& move : markings_.moves(drawn, {clock})) {
          if (!is_tick || move.target != drawn)
            add_edge(fmt::format("m{}", drawn), network_.clocks[clock].name, move);
        }
      }
    }
    if (markings_.size() > 8 * most_drawn) throw stpn::Exhausted();
    std::vector<std::string> title{fmt::format("{}: {} markings", network_.name, markings_.size())};
    if (drawn < markings_.size())
      title.emplace_back("There may be more: the dashed ones were not followed.");
    std::string text = fmt::format(
        "digraph reachability {{\n  label={}; labelloc=t; fontname=Helvetica\n"
        "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=Helvetica, "
        "fontsize=11]\n"
        "  edge [fontname=Helvetica, fontsize=10]\n  start [shape=point, fillcolor=black]\n",
        dot_lines(title));
    for (stpn::MarkingId id = 0; id < markings_.size(); ++id) {
      text +=
          fmt::format("  m{} [label={}{}{}]\n", id, dot_lines(describe(id)),
                      markings_[id].levels[0] != 0 ? ", fillcolor=\"#f8d0d0\", peripheries=2" : "",
                      id >= drawn ? ", style=\"rounded,filled,dashed\"" : "");
    }
    return text + edges_ + "}\n";
  }

 private:
  std::vector<std::string> describe(stpn::MarkingId id) const {
    const stpn::State& state = *markings_[id].state;
    std::vector<std::string> lines{fmt::format("M{}", id)};
    for (ir::VariableId i = 0; i < network_.variables.size(); ++i) {
      const ir::Variable& variable = network_.variables[i];
      const std::string subject = variable.name.substr(0, variable.name.rfind('.'));
      const auto index = static_cast<std::size_t>(state[i] - variable.min);
      if (variable.name.ends_with(".tokens")) {
        if (state[i] != 0)
          lines.push_back(state[i] == 1 ? subject : fmt::format("{} = {}", subject, state[i]));
      } else if (state[i] != variable.initial && !variable.name.ends_with(".held")) {
        const std::string caption =
            index < variable.captions.size() ? variable.captions[index] : "";
        lines.push_back(caption == "fails"    ? subject + " has failed"
                        : caption == "starts" ? subject + " runs"
                        : !caption.empty()    ? fmt::format("{} {}", subject, caption)
                        : variable.name.ends_with(".state")
                            ? subject + (state[i] == 2 ? " is silent" : " is pending")
                            : fmt::format("{} = {}", variable.name, state[i]));
      }
    }
    for (ir::ClockId clock = 0; clock < network_.clocks.size(); ++clock) {
      const int leg = state[network_.variables.size() + clock];
      if (leg > 0)
        lines.push_back(fmt::format("{} is in stage {}", network_.clocks[clock].name, leg + 1));
    }
    return lines;
  }

  /// The clock, the immediate transitions that it sets off, and the chance of this outcome.
  void add_edge(const std::string& from, const std::string& clock, const stpn::Move& move) {
    const std::vector<ir::RewardId>& rewards =
        std::get<ir::Total>(network_.probes[0].watch).rewards;
    std::vector<std::string> lines;
    if (!clock.empty()) lines.push_back(clock);
    for (const auto& [channel, amount] : move.amounts) {
      if (channel % 2 == 0) continue;
      const std::string& reward = network_.rewards[rewards[channel / 2]].name;
      if (reward != clock + ".fired") lines.push_back("+ " + reward.substr(0, reward.rfind('.')));
    }
    if (move.chance < 1 - 1e-15L)
      lines.push_back(fmt::format("chance {:.4g}", static_cast<double>(move.chance)));
    edges_ += fmt::format("  {} -> m{} [label={}]\n", from, move.target, dot_lines(lines));
  }

  stpn::Markings& markings_;
  const ir::Network& network_;
  std::string edges_;
};

}  // namespace

std::string write_reachability(ir::Model model, const ir::PipelineOptions& passes) {
  const ir::Span whole = model.parts.front().span;
  stpn::Meter meter({}, 1e9);
  meter.begin();
  try {
    stpn::Markings markings(network_to_draw(std::move(model), passes), ir::forever, meter);
    return GraphWriter(markings).write();
  } catch (const stpn::Refused& refused) {
    throw Inexpressible(refused.span, fmt::format("cannot be drawn: {}", refused.what()));
  } catch (const stpn::Exhausted&) {
    throw Inexpressible(
        whole, "cannot be drawn: one instant can end in too many ways; draw a part with `--of`");
  }
}

}  // namespace ftm::exports
