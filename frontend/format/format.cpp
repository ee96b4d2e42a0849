#include "frontend/format/format.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "frontend/format/arrange.h"
#include "frontend/format/gap.h"
#include "frontend/source/codes/text.h"
#include "frontend/syntax/layout.h"
#include "frontend/syntax/parse.h"
#include "frontend/syntax/print.h"

namespace ftm::frontend {
namespace {

/// The tokens and comments in order, without the separators that only the tree can judge.
std::string spelling_of(const Sources& sources, ir::FileId file) {
  Diagnostics repeated;
  const std::string_view text = sources.text(file);
  std::string spelling;
  std::size_t end = 0;
  const auto add_comments = [&](std::size_t until) {
    const format::Gap gap(text.substr(end, until - end));
    for (const format::Comment& comment : gap.comments) spelling += comment.words() + '\0';
  };
  for (const syntax::Token& token : syntax::scan(sources, file, repeated)) {
    if (token.kind == syntax::Token::Kind::Doc) continue;
    add_comments(token.span.begin);
    if (!token.is(";") && !token.is(",")) spelling.append(token.text).push_back('\0');
    end = token.span.end;
  }
  add_comments(text.size());
  return spelling;
}

bool matches_tree(const Sources& sources, const syntax::File& tree, std::string text) {
  Sources other;
  Diagnostics found;
  const ir::FileId copy = other.add(sources.path(tree.id), std::move(text));
  const syntax::File reparsed = syntax::parse_file(other, copy, found);
  return !found.has_errors() && syntax::print(reparsed) == syntax::print(tree) &&
         spelling_of(other, copy) == spelling_of(sources, tree.id);
}

}  // namespace

bool reads_the_same(const Sources& sources, ir::FileId file, std::string text) {
  Diagnostics found;
  const syntax::File tree = syntax::parse_file(sources, file, found);
  return !found.has_errors() && matches_tree(sources, tree, std::move(text));
}

std::optional<std::string> formatted(const Sources& sources, ir::FileId file,
                                     Diagnostics& diagnostics) {
  Diagnostics found;
  const syntax::File tree = syntax::parse_file(sources, file, found);
  for (Diagnostic& diagnostic : found.take()) {
    if (diagnostic.code == &codes::doubtful_comma) {
      found.add(Diagnostic(codes::unformattable, diagnostic.primary.span,
                           "a space after this comma would hide that it may be a decimal comma")
                    .cured(std::move(diagnostic.cure)));
    } else if (diagnostic.severity == Severity::Error) {
      diagnostics.add(std::move(diagnostic));
    }
  }
  if (!found.has_errors()) {
    const std::vector<syntax::Token> tokens =
        syntax::pair_braces(syntax::scan(sources, file, found), found);
    std::string text = format::arrange(sources.text(file), tokens);
    if (text == sources.text(file) || matches_tree(sources, tree, text)) return text;
    diagnostics.add(Diagnostic(codes::unformattable, {file, 0, 0},
                               "the formatted text would not read the same, which is a bug in ftm")
                        .cured("please report it, with this file"));
    return std::nullopt;
  }
  for (Diagnostic& diagnostic : found.take()) diagnostics.add(std::move(diagnostic));
  return std::nullopt;
}

}  // namespace ftm::frontend
