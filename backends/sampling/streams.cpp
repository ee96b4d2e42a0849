#include "backends/sampling/streams.h"

#include <map>
#include <string>
#include <unordered_map>

#include "runtime/random.h"

namespace ftm::sampling {
namespace {

class StreamNames {
 public:
  explicit StreamNames(ir::Network& network) : network_(network) {}

  /// Two streams of one name must still be independent, so repeats are numbered.
  std::uint32_t add(const std::string& name) {
    keys_.push_back(runtime::stream_key(name, repeats_[name]++));
    return static_cast<std::uint32_t>(keys_.size() - 1);
  }

  void add_draws(ir::Block& block, const std::string& owner) {
    for (ir::Statement& statement : block) {
      auto* branch = std::get_if<ir::Branch>(&statement.form);
      if (branch == nullptr) continue;
      branch->condition = with_own_draws(branch->condition, owner + "?" + target_of(*branch));
      add_draws(branch->then, owner);
      add_draws(branch->otherwise, owner);
    }
  }

  std::vector<std::uint64_t> take() { return std::move(keys_); }

 private:
  /// Tells the draws of one block apart, such as those of the faults that may hold from the start.
  std::string target_of(const ir::Branch& branch) const {
    const auto* last =
        branch.then.empty() ? nullptr : std::get_if<ir::Assign>(&branch.then.back().form);
    return last != nullptr ? network_.variables[last->variable].name : "";
  }

  ir::ExprId with_own_draws(ir::ExprId condition, const std::string& name) {
    std::unordered_map<ir::ExprId, ir::ExprId> changed;
    for (const ir::ExprId id : network_.exprs.cone(condition)) {
      ir::Node node = network_.exprs[id];
      for (ir::ExprId& operand : node.operands) {
        if (const auto found = changed.find(operand); found != changed.end())
          operand = found->second;
      }
      if (node.op == ir::Op::Chance) node.index = add(name);
      if (node != network_.exprs[id]) changed[id] = network_.exprs.add(std::move(node));
    }
    const auto found = changed.find(condition);
    return found != changed.end() ? found->second : condition;
  }

  ir::Network& network_;
  std::map<std::string, std::uint64_t> repeats_;
  std::vector<std::uint64_t> keys_;
};

}  // namespace

std::vector<std::uint64_t> separate_streams(ir::Network& network) {
  StreamNames names(network);
  for (const ir::Clock& clock : network.clocks) names.add(clock.name);
  names.add_draws(network.start, "");
  for (ir::Clock& clock : network.clocks) names.add_draws(clock.body, clock.name);
  for (ir::Rule& rule : network.rules) names.add_draws(rule.body, rule.name);
  return names.take();
}

}  // namespace ftm::sampling
