#include "backends/exact/diagram/shape.h"

#include <memory>

#include "backends/exact/diagram/gates.h"

namespace ftm::exact {
namespace {

struct ExactAlgebra {
  BddStore& store;

  static Edge constant(bool holds) { return holds ? yes : no; }
  static Edge negation(Edge f) { return negated(f); }
  std::uint32_t level(Edge f) const { return store.level(f); }
  Edge both(Edge f, Edge g) const { return store.both(f, g); }
  Edge choose(Edge f, Edge then, Edge otherwise) const { return store.choose(f, then, otherwise); }
  Edge raise(Edge f, Edge then, Edge otherwise) const { return store.choose(f, then, otherwise); }
};

/// Builds a diagram in one order, gate by gate, and can be resumed with more work allowed.
class Attempt {
 public:
  Attempt(const Function& function, Order order, const Limits& limits)
      : function_(function),
        order_(std::move(order)),
        store_(limits),
        readers_(last_readers(function.logic)),
        diagrams_(function.logic.size()) {}

  const Order& order() const { return order_; }
  bool is_ahead_of(const Attempt& other) const {
    return std::pair(next_, other.work_so_far_) > std::pair(other.next_, work_so_far_);
  }

  /// Whether the diagram is complete.
  bool run(std::uint64_t total_work) {
    if (out_of_memory_ || store_.work() > total_work) return false;
    store_.allow_work(total_work);
    try {
      if (next_ == 0) add_variables();
      for (; next_ < diagrams_.size(); ++next_) add_gate();
      return true;
    } catch (const TooLarge&) {
      out_of_memory_ = store_.work() <= total_work;
      return false;
    }
  }

  Shape shape() const {
    Shape shape = empty_shape(function_, order_);
    shape.bdd = store_.copy_out(diagram(function_.root));
    return shape;
  }

 private:
  Edge diagram(Edge edge) const { return diagrams_[node_of(edge)] ^ sign_of(edge); }

  void add_variables() {
    for (std::uint32_t level = 0; level < order_.size(); ++level) {
      diagrams_[order_[level]] = store_.decide(level, yes, no);
    }
    next_ = 1;
  }

  void add_gate() {
    const Gate& gate = function_.logic[next_];
    if (gate.kind == Gate::Kind::Variable) return;
    if (store_.size() > collect_at_) {
      store_.collect(diagrams_);
      const std::size_t halfway = (store_.size() + store_.capacity()) / 2;
      collect_at_ = std::min(std::max(collect_at_, 3 * store_.size()), halfway);
    }
    std::vector<Edge> operands = gate.operands;
    for (Edge& operand : operands) operand = diagram(operand);
    ExactAlgebra algebra{store_};
    diagrams_[next_] = diagram_of_gate(algebra, gate, std::move(operands));
    for (const Edge operand : gate.operands) {
      if (readers_[node_of(operand)] == next_) diagrams_[node_of(operand)] = no;
    }
    work_so_far_ = store_.work();
  }

  const Function& function_;
  Order order_;
  BddStore store_;
  std::vector<std::uint32_t> readers_;
  std::vector<Edge> diagrams_;
  std::uint32_t next_ = 0;
  std::uint64_t work_so_far_ = 0;
  std::size_t collect_at_ = std::min<std::size_t>(1U << 21, store_.capacity() / 2);
  bool out_of_memory_ = false;
};

/// The work that a good order would take on a function without shared events.
std::uint64_t least_work(const Logic& logic) {
  std::uint64_t work = 0;
  for (std::size_t node = 1; node < logic.size(); ++node) {
    const std::uint64_t operands = logic[node].operands.size();
    const std::uint64_t needed = logic[node].index;
    if (operands == 0) continue;
    const bool votes = logic[node].kind == Gate::Kind::AtLeast;
    work += operands * (1 + (votes ? std::min(needed, operands - needed) : needed));
  }
  return work;
}

/// Which order is good is hard to foresee, so several get the same work, in rounds that grow. The
/// one that has come furthest stays, and meets a newly annealed order in each round.
class Race {
 public:
  Race(const Function& function, const Limits& limits) : function_(function), limits_(limits) {}

  bool run() {
    constexpr std::uint64_t annealing_steps_a_work = 16;
    const std::uint64_t last_work = limits_.bytes / 40;
    std::uint64_t work = 16'000 + 12 * least_work(function_.logic);
    for (const Visit visit :
         {Visit::AsWritten, Visit::Heaviest, Visit::GatesBeforeVariables, Visit::Lightest}) {
      if (challenge(depth_first_order(function_, visit), work)) return true;
    }
    // Two attempts are alive at once, so these rounds keep to a part of the memory.
    Order annealed = leader_->order();
    while ((work *= 4) <= last_work / 8) {
      annealed = annealed_order(function_, annealed, work * annealing_steps_a_work, limits_);
      if (challenge(annealed, work)) return true;
    }
    return leader_->run(last_work);
  }

  const Attempt& leader() const { return *leader_; }

 private:
  /// Whether the leader is now complete.
  bool challenge(Order order, std::uint64_t work) {
    if (leader_ && leader_->order() == order) return leader_->run(work);
    auto attempt = std::make_unique<Attempt>(function_, std::move(order), limits_);
    const bool complete = attempt->run(work);
    if (!complete && leader_ && leader_->run(work)) return true;
    if (!leader_ || attempt->is_ahead_of(*leader_)) leader_ = std::move(attempt);
    return complete;
  }

  const Function& function_;
  const Limits& limits_;
  std::unique_ptr<Attempt> leader_;
};

}  // namespace

Shape empty_shape(const Function& function, const Order& order) {
  const Logic& logic = function.logic;
  std::vector<std::uint8_t> polarities(logic.size());
  polarities.back() = sign_of(function.root) == 0 ? Positive : Negative;
  for (std::size_t node = logic.size(); node-- > 1;) {
    const unsigned same =
        logic[node].kind == Gate::Kind::Xor ? Positive | Negative : polarities[node];
    const unsigned opposite = (same >> 1 | same << 1) & (Positive | Negative);
    for (const Edge operand : logic[node].operands) {
      polarities[node_of(operand)] |= sign_of(operand) == 0 ? same : opposite;
    }
  }
  Shape shape;
  for (const std::uint32_t node : order) {
    shape.variables.push_back(logic[node].index);
    shape.polarities.push_back(polarities[node]);
  }
  return shape;
}

std::optional<Shape> exact_shape(const Function& function, const Limits& limits, Order& best) {
  std::optional<Shape> shape;
  with_stack_for(function.logic.size(), [&] {
    Race race(function, limits);
    if (race.run()) shape = race.leader().shape();
    best = race.leader().order();
  });
  return shape;
}

}  // namespace ftm::exact
