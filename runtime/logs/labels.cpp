#include "runtime/logs/labels.h"

#include <algorithm>
#include <utility>

#include "runtime/tables/text.h"

namespace ftm::runtime::logs {
namespace {

/// `007` and `7.0` become `7`.
std::string_view bare_number(std::string_view part) {
  const std::size_t digits = std::min(part.find_first_not_of("0123456789"), part.size());
  const bool is_whole =
      digits == part.size() || part.substr(digits) == ".0" || part.substr(digits) == ",0";
  if (digits == 0 || !is_whole) return part;
  const std::size_t first = std::min(part.find_first_not_of('0'), digits - 1);
  return part.substr(first, digits - first);
}

}  // namespace

std::string label_key(std::string_view label) {
  const std::string text = tables::folded(label);
  std::string key;
  for (std::size_t from = 0;; key += ':') {
    const std::size_t to = std::min(text.find(':', from), text.size());
    key += bare_number(tables::trimmed(std::string_view(text).substr(from, to - from)));
    if (to == text.size()) return key;
    from = to + 1;
  }
}

void Labels::place(const Slot& slot) {
  std::size_t at = slot.print.hash();
  while (slots_[at & (slots_.size() - 1)].taken) ++at;
  slots_[at & (slots_.size() - 1)] = slot;
}

std::uint32_t Labels::number_slowly(std::string_view text) {
  const bool is_long = text.size() > Fingerprint::exact_up_to;
  if (is_long) {
    const auto known = long_spellings_.find(sought_ = text);
    if (known != long_spellings_.end()) return known->second;
  }
  const auto [entry, is_new] =
      by_key_.try_emplace(label_key(text), static_cast<std::uint32_t>(names_.size()));
  if (is_new) names_.emplace_back(text);
  if (is_long) return long_spellings_[sought_] = entry->second;
  // Sparse, so that a search seldom has to look at a second slot.
  ++slots_taken_;
  const std::size_t room = slots_taken_ * (slots_taken_ < 4096 ? 12 : 2);
  if (room > slots_.size()) {
    const std::size_t size = std::max<std::size_t>(64, 2 * slots_.size());
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(size))) {
      if (slot.taken) place(slot);
    }
  }
  place({Fingerprint(text), entry->second, true});
  return entry->second;
}

std::optional<std::uint32_t> Labels::find(std::string_view text) const {
  const auto found = by_key_.find(label_key(text));
  return found == by_key_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::uint32_t> Labels::matching(std::string_view pattern) const {
  std::vector<std::uint32_t> numbers;
  if (pattern.find_first_of("*?") == std::string_view::npos) {
    if (const std::optional<std::uint32_t> number = find(pattern)) numbers.push_back(*number);
    return numbers;
  }
  const std::string wanted = label_key(pattern);
  for (const auto& [key, number] : by_key_) {
    if (tables::fits_pattern(key, wanted) ||
        tables::fits_pattern(tables::folded(names_[number]), wanted)) {
      numbers.push_back(number);
    }
  }
  std::ranges::sort(numbers);
  return numbers;
}

}  // namespace ftm::runtime::logs
