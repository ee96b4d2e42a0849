#include "backends/markov/space/store.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "backends/markov/chain/pages.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

StateStore::StateStore(const Net& net, const Packing& packing, const Symmetry& symmetry,
                       Relevance* relevance)
    : packing_(packing),
      symmetry_(symmetry),
      relevance_(relevance),
      keys_(packing.width + (relevance != nullptr ? 1 : 0)),
      state_(packing.width),
      key_(packing.width + 1) {
  if (net.goal) goal_field_ = packing.fields[*net.goal];
}

StateId StateStore::number(Machine& machine) {
  const std::size_t width = packing_.width;
  const Word* state = machine.circuit().state();
  const bool is_goal = has_goal(state);
  if (is_goal && goal_) return *goal_;

  const Word* key = key_.data();
  if (relevance_ == nullptr) {
    key = state;
    if (!symmetry_.is_trivial()) {
      std::copy_n(state, width, key_.begin());
      symmetry_.sort(key_.data());
      key = key_.data();
    }
  } else if (is_goal) {
    std::ranges::fill(key_, ~Word{0});
  } else {
    Relevance::Outlook outlook = relevance_->outlook(machine.facts());
    if (!symmetry_.is_trivial()) {
      std::copy_n(state, width, state_.begin());
      std::copy_n(relevance_->mask(outlook), width, key_.begin());
      if (symmetry_.sort(state_.data(), key_.data())) {
        machine.circuit().load(state_.data());
        machine.circuit().refresh();
        outlook = relevance_->outlook(machine.facts());
      }
    }
    const Word* mask = relevance_->mask(outlook);
    for (std::size_t i = 0; i < width; ++i) key_[i] = state[i] & mask[i];
    key_[width] = outlook;
  }

  const StateId number = intern(key, state);
  if (is_goal) goal_ = number;
  return number;
}

StateId StateStore::intern(const Word* key, const Word* state) {
  const auto [number, is_new] = keys_.intern(key);
  if (is_new && relevance_ != nullptr) {
    make_room(representatives_, packing_.width);
    representatives_.insert(representatives_.end(), state, state + packing_.width);
  }
  return number;
}

void StateStore::add_preview(StateId source, const Word* state, const Word* facts, double rate) {
  if (has_goal(state)) {
    rate_to_goal_ += rate;
    return;
  }
  const std::size_t width = packing_.width;
  const std::size_t place = preview_rates_.size() * (2 * width + 1);
  if (place == previews_.size()) previews_.resize(place + 2 * width + 1);
  preview_rates_.push_back(rate);
  Word* const key = &previews_[place];
  const Word* matters = nullptr;
  if (relevance_ != nullptr) {
    key[width] = facts != nullptr ? relevance_->outlook(facts) : keys_[source][width];
    matters = relevance_->mask(static_cast<Relevance::Outlook>(key[width]));
  }
  for (std::size_t i = 0; i < width; ++i) {
    key[i] = matters != nullptr ? state[i] & matters[i] : state[i];
    key[width + 1 + i] = state[i];
  }
  if (!symmetry_.is_trivial()) symmetry_.sort(key);
  keys_.prefetch_slot(key);
}

void StateStore::number_previews(Terms& successors) {
  const std::size_t stride = 2 * packing_.width + 1;
  for (std::size_t i = 0; i < preview_rates_.size(); ++i)
    keys_.prefetch_key(&previews_[i * stride]);
  for (std::size_t i = 0; i < preview_rates_.size(); ++i) {
    const Word* const key = &previews_[i * stride];
    successors.push_back({intern(key, key + packing_.width + 1), preview_rates_[i]});
  }
  preview_rates_.clear();
  if (rate_to_goal_ > 0) successors.push_back({*goal_, std::exchange(rate_to_goal_, 0)});
}

// By radix, from the first variable to the last. Bits that do not matter count as 1.
std::vector<StateId> StateStore::order() const {
  constexpr std::size_t digit_bits = 11;
  constexpr Word digit_mask = (Word{1} << digit_bits) - 1;
  std::vector<StateId> states(size());
  std::iota(states.begin(), states.end(), 0);
  std::vector<StateId> sorted(size());
  std::vector<Word> words = zeros<Word>(size());
  for (std::size_t word = 0; word < packing_.width; ++word) {
    Word varying = 0;
    for (StateId state = 0; state < size(); ++state) {
      words[state] = keys_[state][word];
      if (relevance_ != nullptr && !is_goal(state)) words[state] |= ~mask(state)[word];
      varying |= words[state] ^ words[0];
    }
    while (varying != 0) {
      const int shift = std::countr_zero(varying);
      varying &= ~(digit_mask << shift);
      std::vector<std::uint32_t> starts(digit_mask + 2);
      for (const Word bits : words) ++starts[(bits >> shift & digit_mask) + 1];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (const StateId state : states)
        sorted[starts[words[state] >> shift & digit_mask]++] = state;
      states.swap(sorted);
    }
  }
  return states;
}

std::size_t StateStore::bytes() const {
  return keys_.bytes() + bytes_of(representatives_) +
         (relevance_ != nullptr ? relevance_->bytes() : 0);
}

const Word* StateStore::representative(StateId state) const {
  return relevance_ != nullptr ? &representatives_[state * packing_.width] : keys_[state];
}

const Word* StateStore::mask(StateId state) const {
  if (relevance_ == nullptr) return nullptr;
  return relevance_->mask(static_cast<Relevance::Outlook>(keys_[state][packing_.width]));
}

}  // namespace ftm::markov
