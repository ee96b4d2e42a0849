#include "backends/markov/chain/lumping.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backends/markov/chain/keys.h"

namespace ftm::markov {
namespace {

using Classes = std::vector<StateId>;

// Sums of rates are compared as residues of a prime, in which adding doubles is exact.
constexpr int prime_bits = 61;
constexpr Word prime = (Word{1} << prime_bits) - 1;
using Product = unsigned __int128;

/// At most a little above the prime.
Word folded(Product number) {
  const Word once = (static_cast<Word>(number) & prime) + static_cast<Word>(number >> prime_bits);
  return (once & prime) + (once >> prime_bits);
}

std::vector<Word> residues_of(const Sparse& matrix) {
  std::vector<Word> residues;
  residues.reserve(matrix.values().size());
  for (const double value : matrix.values()) {
    int exponent = 0;
    const auto digits = static_cast<Word>(std::ldexp(std::frexp(value, &exponent), 53));
    residues.push_back(folded(Product{digits} << ((exponent + 20 * prime_bits) % prime_bits)));
  }
  return residues;
}

/// Mixes into each signature the sum of its row's entries, each times a label of its column.
template <class Label>
void sign(const Sparse& matrix, std::vector<Word>& signatures, Label label) {
  const std::vector<Word> residues = residues_of(matrix);
  for (std::size_t state = 0; state < signatures.size() && matrix.size() > 0; ++state) {
    Product sum = 0;
    for (const Sparse::Entry entry : matrix.row(state)) {
      sum = Product{residues[entry.code]} * label(state, entry.column) + folded(sum);
    }
    signatures[state] = scramble(signatures[state] + folded(sum) % prime);
  }
}

/// Numbers the signatures in the order in which they come, and returns how many there are.
std::size_t classify(const std::vector<Word>& signatures, Classes& classes) {
  KeyTable table(1);
  for (std::size_t i = 0; i < classes.size(); ++i) classes[i] = table.intern(&signatures[i]).first;
  return table.size();
}

std::optional<Classes> find_classes(const Chain& chain, std::size_t most_rounds, Meter& meter) {
  std::vector<Word> signatures(chain.states());
  const auto gauge_label = [](std::size_t, Word gauge) { return scramble(gauge + 1) >> 4; };
  sign(chain.flow.earns, signatures, gauge_label);
  for (const auto& [kind, jump] : chain.jumps) sign(jump.earns, signatures, gauge_label);

  Classes classes(chain.states());
  std::size_t count = classify(signatures, classes);
  const auto label = [&classes](std::size_t, StateId target) {
    return scramble(Word{classes[target]} + 1) >> 4;
  };
  // A move within a class is no move.
  const auto flow_label = [&](std::size_t state, StateId target) {
    return classes[state] == classes[target] ? 0 : label(state, target);
  };
  for (std::size_t round = 0; round < most_rounds && 10 * count <= 9 * chain.states(); ++round) {
    meter.spend(static_cast<double>(3 * chain.transitions() + 30 * chain.states()));
    sign(chain.flow.to, signatures, flow_label);
    for (const auto& [kind, jump] : chain.jumps) sign(jump.to, signatures, label);
    const std::size_t before = std::exchange(count, classify(signatures, classes));
    if (count == before) return classes;
  }
  return std::nullopt;
}

/// Builds the lumped chain from the first state of each class, and checks the others against it,
/// so that nothing rests on hashes.
class Quotient {
 public:
  Quotient(const Classes& classes, std::size_t gauges)
      : classes_(classes), sums_(std::max<std::size_t>(std::ranges::max(classes) + 1, gauges)) {}

  bool reduce(const Move& move, bool drops_loops, Move& into) {
    return reduce(move.earns, into.earns, [](StateId, std::uint32_t gauge) { return gauge; }) &&
           reduce(move.to, into.to, [&](StateId state, StateId target) {
             return drops_loops && classes_[target] == classes_[state] ? dropped : classes_[target];
           });
  }

 private:
  static constexpr std::uint32_t dropped = -1;

  template <class Column>
  bool reduce(const Sparse& matrix, Sparse& into, Column column_of) {
    Terms row;
    for (StateId state = 0; state < classes_.size(); ++state) {
      row.clear();
      for (const Sparse::Entry entry : matrix.row(state)) {
        const std::uint32_t column = column_of(state, entry.column);
        if (column == dropped) continue;
        if (sums_[column] == 0) row.push_back({column});
        sums_[column] += matrix.value(entry);
      }
      if (classes_[state] == into.rows()) {
        for (Term& term : row) term.value = sums_[term.index];
        into.add_row(row);
      } else {
        const auto agrees = [&](Sparse::Entry entry) {
          return std::abs(sums_[entry.column] - into.value(entry)) <= 1e-15 * into.value(entry);
        };
        const auto first = into.row(classes_[state]);
        if (first.size() != row.size() || !std::ranges::all_of(first, agrees)) return false;
      }
      for (const Term& term : row) sums_[term.index] = 0;
    }
    return true;
  }

  const Classes& classes_;
  std::vector<double> sums_;
};

}  // namespace

std::optional<Chain> lump(const Chain& chain, std::size_t most_rounds, Meter& meter) {
  const std::size_t bytes = std::max(40 * chain.states(), 12 * chain.states() + chain.bytes());
  if (bytes > meter.bytes_left()) return std::nullopt;
  meter.borrow(40 * chain.states());
  const std::optional<Classes> classes = find_classes(chain, most_rounds, meter);
  if (!classes) return std::nullopt;

  Chain lumped{.gauges = chain.gauges,
               .initial = chain.initial,
               .initial_earnings = chain.initial_earnings,
               .schedule = chain.schedule};
  for (Term& term : lumped.initial) term.index = (*classes)[term.index];
  combine(lumped.initial);
  Quotient quotient(*classes, chain.gauges);
  if (!quotient.reduce(chain.flow, true, lumped.flow)) return std::nullopt;
  for (const auto& [kind, jump] : chain.jumps) {
    if (!quotient.reduce(jump, false, lumped.jumps[kind])) return std::nullopt;
  }
  meter.borrow(12 * chain.states() + lumped.bytes());
  return lumped;
}

}  // namespace ftm::markov
