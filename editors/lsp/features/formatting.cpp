#include "editors/lsp/features/formatting.h"

#include <algorithm>

#include "frontend/format/format.h"
#include "frontend/importers/import.h"
#include "frontend/source/read.h"

namespace ftm::lsp {

std::optional<std::vector<TextEdit>> formatting_of(const Document& document) {
  if (frontend::is_foreign_tree(document.path)) return std::nullopt;
  frontend::Sources sources;
  frontend::Diagnostics shown_already;
  const std::string_view old = document.text;
  const auto file = frontend::decode_source(document.path, document.text, sources, shown_already);
  const auto tidy = file ? frontend::formatted(sources, *file, shown_already) : std::nullopt;
  const auto text = tidy ? frontend::encode_like(*tidy, old) : std::nullopt;
  if (!text) return std::nullopt;
  if (*text == old) return std::vector<TextEdit>();

  // Whole lines, so that no character and no CRLF is cut in two.
  const auto same = static_cast<std::size_t>(std::ranges::mismatch(old, *text).in1 - old.begin());
  const std::size_t begin = old.substr(0, same).rfind('\n') + 1;
  std::size_t kept = 0;
  for (std::size_t n = 1; begin + n <= std::min(old.size(), text->size()); ++n) {
    if (old[old.size() - n] != (*text)[text->size() - n]) break;
    if (old[old.size() - n] == '\n') kept = n - 1;
  }
  const Range range{position_in(old, begin), position_in(old, old.size() - kept)};
  return std::vector<TextEdit>{{range, text->substr(begin, text->size() - kept - begin)}};
}

}  // namespace ftm::lsp
