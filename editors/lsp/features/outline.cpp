#include "editors/lsp/features/outline.h"

#include <algorithm>

#include "frontend/format/pieces.h"

namespace ftm::lsp {
namespace {

Heading heading_of(Analysis& analysis, const Definition& definition) {
  const frontend::Sources& sources = analysis.sources();
  const ir::Span whole = definition.statement;
  const ir::Span name = definition.span;
  Heading heading{&definition, std::string(definition.name), {}, whole};
  // An editor rejects a name of spaces alone.
  if (heading.name.find_first_not_of(' ') == std::string::npos) heading.name = sources.text(name);
  if (definition.role == Role::Failure) {
    heading.detail = abridged(sources.text(whole));
  } else if (name.end <= whole.end) {
    const std::string_view lead = sources.text({whole.file, whole.begin, name.begin});
    const std::string_view rest = sources.text({whole.file, name.end, whole.end});
    heading.detail = abridged(std::string(lead).append(rest));
  }
  heading.extent.end = std::max(whole.end, name.end);
  const std::vector<syntax::Token>& tokens = analysis.tokens();
  auto next = std::ranges::lower_bound(tokens, whole.end, {},
                                       [](const syntax::Token& t) { return t.span.begin; });
  while (next != tokens.end() && next->kind == syntax::Token::Kind::Doc) ++next;
  if (next != tokens.end() && next->is("{")) {
    heading.extent.end = frontend::format::end_of(*next).span.end;
  }
  return heading;
}

}  // namespace

std::vector<Heading> outline_of(Analysis& analysis) {
  std::vector<Heading> outline;
  if (!analysis.is_ftm(analysis.file())) return outline;
  for (const Definition& definition : analysis.names().all()) {
    const Role role = definition.role;
    if (definition.span.file != analysis.file() || role == Role::File || role == Role::Phase ||
        role == Role::Label) {
      continue;
    }
    (definition.parent == nullptr ? outline : outline.back().children)
        .push_back(heading_of(analysis, definition));
  }
  return outline;
}

std::string abridged(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string line;
  for (const char byte : text) {
    const bool is_space = byte == ' ' || byte == '\t' || byte == '\n';
    if (line.size() >= longest && (byte & 0xC0) != 0x80) return line + "…";
    if (!is_space || (!line.empty() && line.back() != ' ')) line += is_space ? ' ' : byte;
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

}  // namespace ftm::lsp
