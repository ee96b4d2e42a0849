#include "backends/markov/space/shape.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::markov {
namespace {

bool is_commutative(ir::Op op) {
  using enum ir::Op;
  return op == And || op == Or || op == Xor || op == AtLeast || op == Equal || op == Add ||
         op == Multiply || op == Min || op == Max;
}

std::size_t count_distinct(std::vector<Word> colours) {
  std::ranges::sort(colours);
  return colours.size() - std::ranges::unique(colours).size();
}

void extend(std::vector<ir::VariableId>& list, const std::vector<ir::VariableId>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

}  // namespace

Shape::Shape(const Net& net) : variables_(net.network.variables.size()) {
  const ir::Network& network = net.network;
  for (const ir::Variable& variable : network.variables) {
    add({Kind::Variable, true, {static_cast<double>(nodes_.size())}});
    seeds_.back() =
        scramble(scramble(static_cast<Word>(variable.min)) + static_cast<Word>(variable.max));
  }
  add_exprs(net);

  std::vector<NodeId> actions;
  std::vector<Step> ticks;
  for (const ir::Clock& clock : network.clocks) {
    Step body = add_block(network.exprs, clock.body);
    ir::match(
        clock.timing,
        [&](const ir::Timer& timer) {
          actions.push_back(add({Kind::Timer,
                                 true,
                                 {timer.law.as<ir::Exponential>()->rate},
                                 {of(timer.enabled), of(timer.speed), body.node}}));
        },
        [&](const ir::Calendar& calendar) {
          body.node =
              add({Kind::Tick, true, {calendar.times.first, calendar.times.period}, {body.node}});
          ticks.push_back(std::move(body));
        });
  }
  for (std::uint32_t index = 0; index < network.rules.size(); ++index) {
    const ir::Rule& rule = network.rules[index];
    Node node{Kind::Rule, true, {0}, {of(rule.guard), add_block(network.exprs, rule.body).node}};
    while (ids_.contains(node)) ++node.label[0];
    actions.push_back(add(std::move(node)));
    rule_at_[actions.back()] = index;
  }
  std::vector<NodeId> limits;
  limits.reserve(net.limits.size());
  for (const Net::Limit& limit : net.limits) limits.push_back(of(limit.event));

  Node root{Kind::Group, true, {-1}};
  root.children = {add({Kind::Group, false, {}, actions}), add({Kind::Group, false, {}, limits}),
                   add_sequence(ticks).node};
  for (const ir::Reward& reward : network.rewards) root.children.push_back(of(reward.rate));
  add(std::move(root));
}

Shape::NodeId Shape::add(Node node) {
  if (!node.is_ordered) std::ranges::sort(node.children);
  const auto [entry, is_new] = ids_.try_emplace(std::move(node), static_cast<NodeId>(ids_.size()));
  if (is_new) {
    const Node& added = entry->first;
    Word seed = scramble(2 * static_cast<Word>(added.kind) + (added.is_ordered ? 1 : 0));
    for (const double number : added.label) seed = scramble(seed + std::bit_cast<Word>(number) + 1);
    nodes_.push_back(&added);
    seeds_.push_back(seed);
    cost_ += 10 * static_cast<double>(1 + added.children.size());
  }
  return entry->second;
}

/// Only those that have a bearing on a run: the others could tell like parts apart.
void Shape::add_exprs(const Net& net) {
  const ir::Network& network = net.network;
  std::vector<ir::ExprId> roots;
  const auto add_roots = [&roots](const ir::Block& body) {
    ir::for_each_statement(body, [&roots](const ir::Statement& statement) {
      roots.push_back(ir::match(
          statement.form, [](const ir::Assign& assign) { return assign.value; },
          [](const ir::Earn& earn) { return earn.amount; },
          [](const ir::Branch& branch) { return branch.condition; },
          [](const ir::Restart&) { return ir::never; }));
    });
  };
  for (const ir::Clock& clock : network.clocks) {
    add_roots(clock.body);
    if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
      roots.insert(roots.end(), {timer->enabled, timer->speed});
    }
  }
  for (const ir::Rule& rule : network.rules) {
    add_roots(rule.body);
    roots.push_back(rule.guard);
  }
  for (const ir::Reward& reward : network.rewards) roots.push_back(reward.rate);
  for (const Net::Limit& limit : net.limits) roots.push_back(limit.event);

  exprs_.resize(network.exprs.size());
  for (const ir::ExprId id : network.exprs.cone(roots)) {
    const ir::Node& expr = network.exprs[id];
    // A constant that is not a number has no place in an order.
    const bool is_number = !std::isnan(expr.value);
    Node node{
        Kind::Expr,
        !is_commutative(expr.op),
        {static_cast<double>(expr.op), is_number ? expr.index : -1.0, is_number ? expr.value : 0}};
    for (const ir::ExprId operand : expr.operands) node.children.push_back(of(operand));
    exprs_[ir::index_of(id)] = expr.op == ir::Op::Variable ? expr.index : add(std::move(node));
  }
}

Shape::Step Shape::add_statement(const ir::ExprPool& exprs, const ir::Statement& statement) {
  const auto reads = [&exprs](ir::ExprId id) { return ir::variables_read(exprs, {&id, 1}); };
  return ir::match(
      statement.form,
      [&](const ir::Assign& assign) {
        return Step{add({Kind::Assign, true, {}, {assign.variable, of(assign.value)}}),
                    reads(assign.value),
                    {assign.variable}};
      },
      [&](const ir::Earn& earn) {
        return Step{add({Kind::Earn, true, {static_cast<double>(earn.reward)}, {of(earn.amount)}}),
                    reads(earn.amount)};
      },
      [&](const ir::Branch& branch) {
        Step step = add_block(exprs, branch.then);
        const Step otherwise = add_block(exprs, branch.otherwise);
        step.node =
            add({Kind::Branch, true, {}, {of(branch.condition), step.node, otherwise.node}});
        extend(step.reads, reads(branch.condition));
        extend(step.reads, otherwise.reads);
        extend(step.writes, otherwise.writes);
        return step;
      },
      [&](const ir::Restart&) { return Step{add({})}; });
}

Shape::Step Shape::add_block(const ir::ExprPool& exprs, const ir::Block& block) {
  std::vector<Step> steps;
  steps.reserve(block.size());
  for (const ir::Statement& statement : block) steps.push_back(add_statement(exprs, statement));
  return add_sequence(steps);
}

/// Foata's normal form: each step goes into the first layer after all that it depends on.
Shape::Step Shape::add_sequence(const std::vector<Step>& steps) {
  std::map<ir::VariableId, std::size_t> after_read;
  std::map<ir::VariableId, std::size_t> after_write;
  std::vector<std::vector<NodeId>> layers;
  for (const Step& step : steps) {
    std::size_t layer = 0;
    for (const ir::VariableId id : step.reads) layer = std::max(layer, after_write[id]);
    for (const ir::VariableId id : step.writes) {
      layer = std::max({layer, after_write[id], after_read[id]});
    }
    for (const ir::VariableId id : step.reads) after_read[id] = std::max(after_read[id], layer + 1);
    for (const ir::VariableId id : step.writes) after_write[id] = layer + 1;
    if (layer == layers.size()) layers.emplace_back();
    layers[layer].push_back(step.node);
  }
  Node sequence;
  for (std::vector<NodeId>& layer : layers) {
    sequence.children.push_back(add({Kind::Group, false, {}, std::move(layer)}));
  }
  Step whole{add(std::move(sequence))};
  for (const auto& [id, layer] : after_read) {
    if (layer > 0) whole.reads.push_back(id);
  }
  for (const auto& [id, layer] : after_write) {
    if (layer > 0) whole.writes.push_back(id);
  }
  return whole;
}

std::vector<Word> Shape::first_colours() const {
  return {seeds_.begin(), seeds_.begin() + static_cast<std::ptrdiff_t>(variables_)};
}

std::size_t Shape::refine(std::vector<Word>& colours, std::size_t most_rounds) const {
  std::vector<Word> below(nodes_.size());
  std::vector<Word> above(nodes_.size());
  std::size_t rounds = 0;
  for (std::size_t before = 0, now = count_distinct(colours); now > before && rounds < most_rounds;
       before = std::exchange(now, count_distinct(colours)), ++rounds) {
    std::ranges::copy(colours, below.begin());
    for (std::size_t id = variables_; id < nodes_.size(); ++id) {
      Word sum = seeds_[id];
      Word place = 0;
      for (const NodeId child : nodes_[id]->children) {
        sum += scramble(below[child] + (nodes_[id]->is_ordered ? ++place : 0));
      }
      below[id] = scramble(sum);
    }
    std::ranges::fill(above, 0);
    for (std::size_t id = nodes_.size(); id-- > variables_;) {
      const Word context = scramble(above[id]) + below[id];
      Word place = 0;
      for (const NodeId child : nodes_[id]->children) {
        above[child] += scramble(context + (nodes_[id]->is_ordered ? ++place : 0));
      }
    }
    for (std::size_t id = 0; id < variables_; ++id) colours[id] = scramble(above[id]) + below[id];
  }
  return rounds;
}

std::optional<Permutation> Shape::rules_under(const Permutation& renaming) const {
  std::vector<NodeId> images(nodes_.size());
  std::iota(images.begin(), images.end(), 0);
  for (const auto& [variable, image] : renaming) {
    if (seeds_[variable] != seeds_[image]) return std::nullopt;
    images[variable] = image;
  }
  Permutation rules;
  for (auto id = static_cast<NodeId>(variables_); id < nodes_.size(); ++id) {
    const auto stays = [&images](NodeId child) { return images[child] == child; };
    if (std::ranges::all_of(nodes_[id]->children, stays)) continue;
    Node image = *nodes_[id];
    for (NodeId& child : image.children) child = images[child];
    if (!image.is_ordered) std::ranges::sort(image.children);
    const auto entry = ids_.find(image);
    if (entry == ids_.end()) return std::nullopt;
    images[id] = entry->second;
    if (image.kind == Kind::Rule && images[id] != id) {
      rules[rule_at_.at(id)] = rule_at_.at(images[id]);
    }
  }
  // The root's label is its own, so it has been mapped to itself.
  return rules;
}

}  // namespace ftm::markov
