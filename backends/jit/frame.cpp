#include "backends/jit/frame.h"

#include <map>

#include "backends/jit/codegen/family.h"

namespace ftm::jit {
namespace {

using Masks = std::map<std::size_t, std::uint64_t>;

void add_bit(Masks& masks, std::size_t bit) { masks[bit / 64] |= std::uint64_t{1} << bit % 64; }

/// Clears the lowest bit of the word and returns its position.
Value take_lowest(const Cell& word) {
  const Value bits = word.get();
  word.set(bits & (bits - 1));
  return unary(Opcode::TrailingZeros, bits);
}

}  // namespace

void Frame::mark(const Agenda& agenda, std::span<const std::size_t> items,
                 std::optional<Value> condition) const {
  const auto set_bits = [&](const Cell& word, std::uint64_t mask) {
    const Value bits = code.integer(mask);
    const Value chosen = condition ? select(*condition, bits, code.integer(0)) : bits;
    word.set(word.get() | chosen);
  };
  Masks words;
  for (const std::size_t item : items) add_bit(words, item);
  Masks summary;
  for (const auto& [word, mask] : words) {
    set_bits(agenda.is_small() ? cell(int_type, registers, agenda.own_register)
                               : cell(int_type, state, agenda.words + word),
             mask);
    if (!agenda.is_small()) add_bit(summary, word);
  }
  for (const auto& [word, mask] : summary)
    set_bits(cell(int_type, state, agenda.summary + word), mask);
}

void Frame::drain(const Agenda& agenda, const std::function<void(Value item)>& visit) const {
  if (agenda.size == 0) return;
  if (agenda.is_small()) {
    const Cell word = cell(int_type, registers, agenda.own_register);
    code.loop([&] { return differs(word.get(), 0); }, [&] { visit(take_lowest(word)); });
    return;
  }
  const Cell group = code.local(code.integer(0));
  const auto summary = [&] { return cell(int_type, offset(state, agenda.summary), group.get()); };
  const auto find_group = [&] {
    group.set(0);
    code.loop(
        [&] { return (group.get() < agenda.summary_count() - 1) & equal(summary().get(), 0); },
        [&] { group.set(group.get() + 1); });
    return differs(summary().get(), 0);
  };
  code.loop(find_group, [&] {
    const Value index = group.get() * 64 + unary(Opcode::TrailingZeros, summary().get());
    const Cell word = cell(int_type, offset(state, agenda.words), index);
    const Value item = index * 64 + take_lowest(word);
    const Value used = summary().get();
    summary().set(select(equal(word.get(), 0), used & (used - 1), used));
    visit(item);
  });
}

Callee define_steps(const Plan& plan, Program& program, const std::string& name, std::size_t count,
                    const std::function<void(std::size_t, const Frame&)>& write) {
  const Family family{name, Frame::parameters(), count, [&](std::size_t member, Function& code) {
                        write(member, Frame::of(plan, program, code));
                      }};
  return plan.is_inlined ? define_inlined(program, family) : define_shared(program, family);
}

}  // namespace ftm::jit
