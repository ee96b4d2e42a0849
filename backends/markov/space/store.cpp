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
      state_(packing.width),
      key_(packing.width + 1),
      keys_(packing.width + (relevance != nullptr ? 1 : 0)) {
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

  finish_job();
  const StateId number = intern(key, state);
  size_ = keys_.size();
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

// A preview is a key, an outlook and a state.
StateId StateStore::preview(const Word* source, const Word* state, const Word* facts,
                            std::vector<Word>& previews) {
  if (has_goal(state)) return *goal_;
  const std::size_t width = packing_.width;
  Word outlook = 0;
  const Word* matters = state;
  if (relevance_ != nullptr) {
    outlook = facts != nullptr ? relevance_->outlook(facts) : source[width];
    matters = relevance_->mask(static_cast<Relevance::Outlook>(outlook));
  }
  for (std::size_t i = 0; i < width; ++i) previews.push_back(state[i] & matters[i]);
  if (!symmetry_.is_trivial()) symmetry_.sort(&previews[previews.size() - width]);
  previews.push_back(outlook);
  for (std::size_t i = 0; i < width; ++i) previews.push_back(state[i]);
  return pending;
}

void StateStore::number_previews(const std::vector<Word>& previews, Terms& successors) {
  const std::size_t width = packing_.width;
  const std::size_t stride = 2 * width + 1;
  const std::size_t ahead = 24 * stride;
  std::size_t place = 0;
  for (Term& term : successors) {
    if (term.index != pending) continue;
    if (place + 2 * ahead < previews.size()) keys_.prefetch_slot(&previews[place + 2 * ahead]);
    if (place + ahead < previews.size()) keys_.prefetch_key(&previews[place + ahead]);
    term.index = intern(&previews[place], &previews[place + width + 1]);
    place += stride;
  }
}

void StateStore::begin_job(std::function<void()> job, bool in_parallel) {
  finish_job();
  // With both policies, a job for which no thread can be had is deferred.
  const std::launch either = std::launch::async | std::launch::deferred;
  job_ = std::async(in_parallel ? either : std::launch::deferred, std::move(job));
}

void StateStore::finish_job() {
  if (!job_.valid()) return;
  job_.get();
  size_ = keys_.size();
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
      if (relevance_ != nullptr && !is_goal(state)) words[state] |= ~mask(keys_[state])[word];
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

void StateStore::copy_sources(StateId first, std::size_t count, std::vector<Word>& sources) const {
  const std::size_t width = packing_.width;
  sources.clear();
  for (std::size_t state = first; state < first + count; ++state) {
    const Word* words = relevance_ != nullptr ? &representatives_[state * width] : keys_[state];
    for (std::size_t i = 0; i < width; ++i) sources.push_back(words[i]);
    sources.push_back(relevance_ != nullptr ? keys_[state][width] : 0);
  }
}

const Word* StateStore::mask(const Word* source) const {
  if (relevance_ == nullptr) return nullptr;
  return relevance_->mask(static_cast<Relevance::Outlook>(source[packing_.width]));
}

}  // namespace ftm::markov
