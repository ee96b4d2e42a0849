#include "backends/markov/space/instant.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "ir/error.h"
#include "ir/nets.h"

namespace ftm::markov {
namespace {

/// Closed forks are kept for later instants, up to this much.
constexpr std::size_t most_fork_bytes = std::size_t{32} << 20;

void add_scaled(Terms& sum, const Terms& terms, double weight) {
  for (const Term& term : terms) sum.push_back({term.index, weight * term.value});
}

/// Apart from rounding.
bool are_equal(const Terms& a, const Terms& b) {
  return std::ranges::equal(a, b, [](const Term& x, const Term& y) {
    return x.index == y.index && std::abs(x.value - y.value) <= 1e-13 * x.value;
  });
}

}  // namespace

void Instants::Sequel::add(const Sequel& other, double weight) {
  add_scaled(ending.states, other.ending.states, weight);
  add_scaled(ending.earnings, other.ending.earnings, weight);
  add_scaled(forks, other.forks, weight);
}

std::size_t Instants::Sequel::bytes() const {
  return sizeof(Term) * (ending.states.capacity() + ending.earnings.capacity() + forks.capacity());
}

Instants::Instants(Machine& machine, StateStore& store, const Symmetry& symmetry, std::size_t width,
                   Meter& meter)
    : machine_(machine),
      store_(store),
      symmetry_(symmetry),
      width_(width),
      meter_(meter),
      keys_(width + 1),
      key_(width + 1) {}

void Instants::follow(Machine::Halt halt, double weight, Ending& ending) {
  if (halt == Machine::Halt::Settled) {
    ending.states.push_back({store_.number(machine_), weight});
    return;
  }
  if (bytes_ > std::min(most_fork_bytes, meter_.bytes_left() / 4)) {
    keys_.clear();
    forks_.clear();
    bytes_ = 0;
  }
  const ForkId fork = enter(halt);
  while (!path_.empty()) {
    if (path_.back().sequels.size() < path_.back().ways.size()) {
      take_next_way();
      continue;
    }
    Frame frame = std::move(path_.back());
    path_.pop_back();
    close(std::move(frame));
  }
  Sequel& sequel = forks_[fork].sequel;
  if (!sequel.forks.empty()) resolve(sequel);
  add_scaled(ending.states, sequel.ending.states, weight);
  add_scaled(ending.earnings, sequel.ending.earnings, weight);
}

/// The fork at which the machine has halted. A new one goes on the path.
Instants::ForkId Instants::enter(Machine::Halt halt) {
  const Word* state = machine_.circuit().state();
  std::copy_n(state, width_, key_.begin());
  key_[width_] = static_cast<Word>(halt) << 32 | machine_.address();
  // The rest of a body names its own part, so parts may trade places only between bodies.
  if (halt != Machine::Halt::AtDraw) symmetry_.sort(key_.data());
  const auto [fork, is_new] = keys_.intern(key_.data());
  if (is_new) {
    forks_.emplace_back();
    path_.push_back(
        {fork, halt == Machine::Halt::AtRivals, {state, state + width_}, machine_.ways()});
    bytes_ += 2 * (sizeof(Fork) + bytes_of(key_));
    meter_.borrow(bytes_ + path_.size() * (2 * sizeof(Frame) + bytes_of(key_)));
    meter_.check_states(store_.size());
  }
  return fork;
}

void Instants::take_next_way() {
  const std::size_t depth = path_.size() - 1;
  const Frame& frame = path_[depth];
  machine_.circuit().load(frame.state.data());
  Sequel sequel;
  const Machine::Halt halt =
      machine_.run(frame.ways[frame.sequels.size()].address, 1, sequel.ending.earnings);
  meter_.spend(static_cast<double>(400 + symmetry_.cost() + machine_.take_work()));
  if (halt == Machine::Halt::Settled) {
    sequel.ending.states.push_back({store_.number(machine_), 1});
  } else {
    sequel.forks.push_back({enter(halt), 1});
  }
  path_[depth].sequels.push_back(std::move(sequel));
}

/// Replaces the forks that have been closed by their own sequels.
void Instants::resolve(Sequel& sequel) {
  for (;;) {
    const auto closed = std::ranges::find_if(
        sequel.forks, [this](const Term& term) { return !forks_[term.index].is_open; });
    if (closed == sequel.forks.end()) break;
    const Term term = *closed;
    sequel.forks.erase(closed);
    sequel.add(forks_[term.index].sequel, term.value);
    // A sequel leads only to forks that were entered before it, so the latest goes first.
    combine(sequel.forks);
    std::ranges::reverse(sequel.forks);
    meter_.spend(20 * static_cast<double>(sequel.forks.size() + sequel.ending.states.size()));
  }
  combine(sequel.ending.states);
  combine(sequel.ending.earnings);
}

void Instants::close(Frame frame) {
  Sequel sum;
  if (frame.has_rivals) {
    for (Sequel& sequel : frame.sequels) {
      resolve(sequel);
      const Ending& first = frame.sequels[0].ending;
      if (!sequel.forks.empty() || !are_equal(sequel.ending.states, first.states) ||
          !are_equal(sequel.ending.earnings, first.earnings)) {
        throw SymmetryBroken();
      }
    }
    sum = std::move(frame.sequels[0]);
  } else {
    Sequel mixture;
    for (std::size_t i = 0; i < frame.ways.size(); ++i) {
      mixture.add(frame.sequels[i], frame.ways[i].chance);
    }
    resolve(mixture);
    std::erase_if(mixture.forks, [&](const Term& term) { return term.index == frame.fork; });
    double onward = 0;
    for (const Term& term : mixture.ending.states) onward += term.value;
    for (const Term& term : mixture.forks) onward += term.value;
    if (onward == 0) report_loop();
    sum.add(mixture, 1 / onward);
  }
  bytes_ += sum.bytes();
  forks_[frame.fork] = {std::move(sum), false};
}

void Instants::report_loop() const {
  // The loop may lie only in an order of the rules that is not the real one.
  if (std::ranges::any_of(path_, &Frame::has_rivals)) throw SymmetryBroken();
  const ir::Rule& rule = machine_.last_rule();
  if (rule.body.empty()) throw ir::overflow_of(rule);
  throw ir::ModelError(ir::ModelError::Kind::ZeroTimeLoop, rule.span,
                       fmt::format("`{}` is part of a loop that takes no time", rule.name),
                       "let one of its steps take time, or end what sets it off");
}

}  // namespace ftm::markov
