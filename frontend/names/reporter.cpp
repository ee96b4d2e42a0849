#include "frontend/names/reporter.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "frontend/source/codes/names.h"
#include "frontend/source/suggest.h"

namespace ftm::frontend {

void Reporter::add(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Error) ++errors_;
  if (seen_.emplace(diagnostic.code, diagnostic.primary.span).second) {
    waiting_.push_back(std::move(diagnostic));
  }
}

void Reporter::add(const Code& code, ir::Span span, std::string message, std::string cure) {
  add(Diagnostic(code, span, std::move(message)).cured(std::move(cure)));
}

bool Reporter::may_search(const Code& code, ir::Span span, std::size_t names) {
  constexpr std::size_t most_searched = 500'000;
  if (names_searched_ > most_searched || seen_.contains({&code, span})) return false;
  names_searched_ += names;
  return true;
}

void Reporter::flush(Diagnostics& diagnostics) {
  std::multimap<ir::Span, Diagnostic*> by_place;
  for (Diagnostic& diagnostic : waiting_) by_place.emplace(diagnostic.primary.span, &diagnostic);
  for (const auto& [span, diagnostic] : by_place) diagnostics.add(std::move(*diagnostic));
  waiting_.clear();
}

std::string suggestion(std::string_view word, std::vector<std::string_view> candidates,
                       std::string fallback) {
  // Sorted, so that a tie does not depend on the order of a hash table.
  std::ranges::sort(candidates);
  std::string guess = did_you_mean(word, candidates);
  return guess.empty() ? std::move(fallback) : std::move(guess);
}

std::string circle_text(const std::vector<std::string_view>& names) {
  constexpr std::size_t shown = 6;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), shown); ++i) {
    text += fmt::format("`{}` -> ", names[i]);
  }
  if (names.size() > shown) text += fmt::format("({} more) -> ", names.size() - shown);
  return text + fmt::format("`{}`", names.front());
}

Diagnostic name_clash(std::string_view name, ir::Span second, ir::Span first) {
  return Diagnostic(codes::duplicate_name, second, fmt::format("`{}` is declared twice", name))
      .also(first, "first declared here")
      .cured("rename or remove one of them");
}

}  // namespace ftm::frontend
