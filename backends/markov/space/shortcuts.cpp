#include "backends/markov/space/shortcuts.h"

#include <algorithm>
#include <bit>

namespace ftm::markov {
namespace {

/// A key is the bits of a state, a version, and a byte for the count of each gate.
constexpr std::size_t count_words = 2;
constexpr std::size_t most_gates = 8 * count_words;
constexpr int most_input_bits = 24;
constexpr std::size_t most_shortcut_bytes = std::size_t{2} << 20;
constexpr std::int64_t first_credit = 5000;

}  // namespace

Shortcuts::Shortcuts(Machine& machine, std::size_t width, std::size_t bodies)
    : machine_(machine),
      width_(width),
      stride_(2 * width + machine.fact_words()),
      inputs_(bodies),
      keys_(width + 1 + count_words),
      key_(width + 1 + count_words),
      facts_(machine.fact_words()) {
  if (!machine.circuit().can_trace()) return;
  for (Inputs& inputs : inputs_) inputs = {std::vector<Word>(width), {}, ++versions_, first_credit};
}

inline bool Shortcuts::make_key(const Inputs& inputs) {
  if (inputs.credit <= 0) return false;
  const Circuit& circuit = machine_.circuit();
  for (std::size_t i = 0; i < width_; ++i) key_[i] = circuit.state()[i] & inputs.bits[i];
  Word low = 0;
  Word high = 0;
  Word all = 0;
  for (const std::uint32_t gate : inputs.gates) {
    const auto count = static_cast<Word>(circuit.count_of(gate));
    high = high << 8 | low >> 56;
    low = low << 8 | count;
    all |= count;
  }
  key_[width_] = inputs.version;
  key_[width_ + 1] = low;
  key_[width_ + 2] = high;
  return all < 256;
}

Shortcuts::Id Shortcuts::find(std::size_t body) {
  Inputs& inputs = inputs_[body];
  const Id id = make_key(inputs) ? keys_.find(key_.data()).value_or(none) : none;
  if (id != none) inputs.credit += 2;
  return id;
}

Machine::Halt Shortcuts::run(std::size_t body, double weight, Terms& earnings) {
  Inputs& inputs = inputs_[body];
  if (!make_key(inputs)) return machine_.run(machine_.address_of(body), weight, earnings);
  --inputs.credit;
  Circuit& circuit = machine_.circuit();
  std::copy_n(machine_.facts(), facts_.size(), facts_.begin());
  Record record;
  circuit.begin_trace();
  const Machine::Halt halt = machine_.run(machine_.address_of(body), 1, record.earnings);
  const Circuit::Trace& trace = circuit.end_trace();
  for (const Term& term : record.earnings) earnings.push_back({term.index, weight * term.value});

  const bool ends = halt == Machine::Halt::Settled || halt == Machine::Halt::Overwritten;
  if (!ends || !trace.is_complete || !cover(inputs, trace) || !keys_.intern(key_.data()).second) {
    return halt;
  }
  changes_.insert(changes_.end(), trace.written.begin(), trace.written.end());
  for (std::size_t i = 0; i < width_; ++i)
    changes_.push_back(circuit.state()[i] & trace.written[i]);
  for (std::size_t i = 0; i < facts_.size(); ++i) {
    changes_.push_back(facts_[i] ^ machine_.facts()[i]);
    record.flips_facts = record.flips_facts || changes_.back() != 0;
  }
  record.halt = halt;
  records_.push_back(std::move(record));
  return halt;
}

bool Shortcuts::cover(Inputs& inputs, const Circuit::Trace& trace) {
  const auto is_new = [&inputs](std::uint32_t gate) {
    return std::ranges::find(inputs.gates, gate) == inputs.gates.end();
  };
  const auto new_gates = static_cast<std::size_t>(std::ranges::count_if(trace.gates, is_new));
  int bits = 0;
  bool has_new_bits = false;
  for (std::size_t i = 0; i < width_; ++i) {
    bits += std::popcount(inputs.bits[i] | trace.bits[i]);
    has_new_bits = has_new_bits || (trace.bits[i] & ~inputs.bits[i]) != 0;
  }
  if (new_gates == 0 && !has_new_bits) return true;
  if (bits <= most_input_bits && inputs.gates.size() + new_gates <= most_gates) {
    for (std::size_t i = 0; i < width_; ++i) inputs.bits[i] |= trace.bits[i];
    for (const std::uint32_t gate : trace.gates) {
      if (is_new(gate)) inputs.gates.push_back(gate);
    }
    inputs.version = ++versions_;
  }
  return false;
}

void Shortcuts::tidy() {
  if (keys_.size() * (key_.size() + stride_) * sizeof(Word) <= most_shortcut_bytes) return;
  keys_.clear();
  records_.clear();
  changes_.clear();
}

}  // namespace ftm::markov
