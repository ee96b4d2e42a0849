#include "backends/paths/marked.h"

#include <map>

#include "ir/extract.h"
#include "ir/nets.h"

namespace ftm::paths {
namespace {

using Influenced = ir::Influence::Kind;

/// A fault with more phases shows only its failure and its restoration.
constexpr int most_phases_shown = 16;

/// The vertices that act on the event other than through a task.
std::vector<bool> acting_directly(const ir::Influence& influence, ir::ExprId event) {
  std::vector<bool> acts(influence.size());
  std::vector<ir::Influence::Vertex> waiting{influence.vertex(Influenced::Node, index_of(event))};
  while (!waiting.empty()) {
    const ir::Influence::Vertex vertex = waiting.back();
    waiting.pop_back();
    if (acts[vertex] || influence.kind_of(vertex) == Influenced::Task) continue;
    acts[vertex] = true;
    for (const ir::Influence::Vertex source : influence.sources(vertex)) waiting.push_back(source);
  }
  return acts;
}

class Marker {
 public:
  Marker(const ir::Model& model, ir::Network& network) : model_(model), network_(network) {
    for (ir::VariableId id = 0; id < network.variables.size(); ++id) {
      variables_[network.variables[id].name] = id;
    }
  }

  void run() {
    network_.rewards.clear();
    find_marks();
    network_.probes.resize(1);
    rewrite_statements(network_, [this](const ir::Statement& old) { return with_marks(old); });
  }

 private:
  /// A mark for a variable's coming to a value, or its leaving it.
  struct Change {
    Mark mark = 0;
    int value = 0;
    bool leaves = false;
  };

  Mark add_mark(const std::string& name) {
    network_.rewards.push_back({name});
    return static_cast<Mark>(network_.rewards.size() - 1);
  }

  void watch(const std::string& variable, const std::string& name, int value, bool leaves = false) {
    const auto found = variables_.find(variable);
    if (found != variables_.end())
      changes_[found->second].push_back({add_mark(name), value, leaves});
  }

  void watch_fault(const ir::Fault& fault, bool phase_is_read) {
    const std::string phase = fault.name + ".phase";
    watch(phase, fault.name, fault.failed_phase());
    if (!phase_is_read || fault.failed_phase() > most_phases_shown) {
      return watch(phase, fault.name + " restored", fault.failed_phase(), true);
    }
    watch(phase, fault.name + " restored", 1);
    for (int number = 2; number < fault.failed_phase(); ++number) {
      const std::string& word = fault.phases[static_cast<std::size_t>(number) - 1].name;
      watch(phase,
            fault.name + (word.empty() ? " in phase " + std::to_string(number) : " is " + word),
            number);
    }
  }

  void find_marks() {
    const ir::Influence influence(model_, ir::Offline::Ignored);
    const std::vector<bool> acts = acting_directly(influence, model_.questions[0].event);
    std::vector<bool> phase_is_read(model_.faults.size());
    for (std::size_t id = 0; id < model_.exprs.size(); ++id) {
      const ir::Node& node = model_.exprs[ir::expr_id(id)];
      if (!acts[influence.vertex(Influenced::Node, id)]) continue;
      if (node.op == ir::Op::Phase) phase_is_read[node.index] = true;
      if (node.op != ir::Op::Signal) continue;
      const ir::Signal& signal = model_.signals[node.index];
      if (signal.kind != ir::Signal::Kind::Alarm) continue;
      watch(signal.name + ".state", signal.name + " raised", 1);
      watch(signal.name + ".spurious", signal.name + " raised without cause", 1);
    }
    for (ir::FaultId id = 0; id < model_.faults.size(); ++id) {
      if (!acts[influence.vertex(Influenced::Fault, id)]) continue;
      watch_fault(model_.faults[id], phase_is_read[id]);
    }
    for (std::size_t id = 0; id < model_.transitions.size(); ++id) {
      if (!acts[influence.vertex(Influenced::Transition, id)]) continue;
      const ir::RewardId fired = std::get<ir::Total>(network_.probes[1 + id].watch).rewards[0];
      firings_[fired] = add_mark(model_.transitions[id].name);
    }
  }

  ir::Block with_marks(const ir::Statement& statement) {
    if (const auto* earn = std::get_if<ir::Earn>(&statement.form)) {
      const auto firing = firings_.find(earn->reward);
      if (firing == firings_.end()) return {};
      return {ir::Statement{ir::Earn{firing->second}}};
    }
    const auto* assign = std::get_if<ir::Assign>(&statement.form);
    if (assign == nullptr || !changes_.contains(assign->variable)) return {statement};
    ir::ExprPool& exprs = network_.exprs;
    ir::Block block;
    for (const Change& change : changes_[assign->variable]) {
      const ir::ExprId value = exprs.constant(change.value);
      const ir::ExprId old = exprs.leaf(ir::Op::Variable, assign->variable);
      ir::ExprId has_it = exprs.apply(ir::Op::Equal, {assign->value, value});
      ir::ExprId lacks_it = exprs.apply(ir::Op::Equal, {old, value});
      if (change.leaves) std::swap(has_it, lacks_it);
      const ir::ExprId happens = exprs.all({has_it, exprs.negation(lacks_it)});
      if (happens == ir::never) continue;
      block.push_back({ir::Branch{happens, {ir::Statement{ir::Earn{change.mark}}}}});
    }
    block.push_back(statement);
    return block;
  }

  const ir::Model& model_;
  ir::Network& network_;
  std::map<std::string, ir::VariableId> variables_;
  std::map<ir::VariableId, std::vector<Change>> changes_;
  std::map<ir::RewardId, Mark> firings_;
};

void rewrite_block(ir::Block& block,
                   const std::function<ir::Block(const ir::Statement&)>& replace) {
  ir::Block rewritten;
  for (ir::Statement& statement : block) {
    if (auto* branch = std::get_if<ir::Branch>(&statement.form)) {
      rewrite_block(branch->then, replace);
      rewrite_block(branch->otherwise, replace);
      rewritten.push_back(std::move(statement));
    } else {
      for (ir::Statement& made : replace(statement)) rewritten.push_back(std::move(made));
    }
  }
  block = std::move(rewritten);
}

}  // namespace

void rewrite_statements(ir::Network& network,
                        const std::function<ir::Block(const ir::Statement&)>& replace) {
  rewrite_block(network.start, replace);
  for (ir::Clock& clock : network.clocks) rewrite_block(clock.body, replace);
  for (ir::Rule& rule : network.rules) {
    const bool has_body = !rule.body.empty();
    rewrite_block(rule.body, replace);
    // A rule without a body would stand for an overflow.
    if (has_body && rule.body.empty()) rule.body.push_back({ir::Branch{ir::never}});
  }
}

std::string MarkedNetwork::name_of(const Path& path) const {
  std::string name;
  for (const Step& step : path) {
    if (!name.empty()) name += " → ";
    for (std::size_t i = 0; i < step.size(); ++i) {
      name += (i > 0 ? " + " : "") + network.rewards[step[i]].name;
    }
    if (&step == &path.front() && !step.empty()) name += " (at the start)";
  }
  return name.empty() ? "(no fault)" : name;
}

MarkedNetwork mark(const ir::Model& model, ir::QuestionId question,
                   const ir::PipelineOptions& options) {
  ir::Question passage = model.questions[question];
  passage.kind = ir::Question::Kind::Unreliability;
  const ir::Influence influence(model, ir::Offline::Ignored, ir::Influence::Grain::Actions);
  ir::Model slice = ir::extract(model, influence, ir::index_gates(model), {passage});
  ir::ask_for_firings(slice);
  MarkedNetwork marked{ir::compile(slice, ir::Purpose::StateSpace, options)};
  marked.reached = std::get<ir::Passage>(marked.network.probes[0].watch).reached;
  marked.horizon = passage.times.at(0);
  Marker(slice, marked.network).run();
  return marked;
}

}  // namespace ftm::paths
