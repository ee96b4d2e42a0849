#include "frontend/format/arrange.h"

#include <algorithm>
#include <utility>

#include "frontend/format/page.h"
#include "frontend/format/pieces.h"

namespace ftm::frontend::format {
namespace {

using Pieces = std::vector<Piece>;

constexpr std::size_t indent_step = 2;

/// Whether the piece is a bracket whose contents were begun on a line of their own.
bool opens_rows(const Pieces& pieces, std::size_t at) {
  if (!pieces[at].opens()) return false;
  const Piece& next = pieces[at + 1];
  return next.gap.has_line_end() && !(next.closes() && next.gap.comments.empty());
}

bool is_idle_comma(const Pieces& pieces, std::size_t at) {
  return pieces[at].is(",") && pieces[at + 1].closes() && pieces[at].gap.comments.empty() &&
         pieces[at + 1].gap.comments.empty();
}

bool has_block(const Pieces& pieces) {
  return std::ranges::any_of(pieces, [](const Piece& piece) { return piece.is("{"); });
}

/// The piece after the comments before it, on one line.
std::string with_comments(const Piece& piece) {
  std::string text;
  for (const Comment& comment : piece.gap.comments) {
    text.append(text.empty() ? "" : " ").append(comment.text);
  }
  if (!text.empty() && !piece.closes() && !piece.is(",")) text += ' ';
  return text.append(piece.text);
}

bool starts_with_space(const Pieces& pieces, std::size_t at) {
  return pieces[at].gap.comments.empty() ? pieces[at].spaced : !pieces[at - 1].opens();
}

class Arranger {
 public:
  explicit Arranger(std::string_view text) : text_(text) {}

  std::string file(std::span<const syntax::Token> tokens) {
    statements({tokens, 0, static_cast<std::uint32_t>(text_.size())}, 0);
    return page_.finish();
  }

 private:
  /// The inside of a file or block.
  struct Body {
    std::span<const syntax::Token> tokens;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
  };

  struct Bracket {
    bool has_rows = false;
    bool has_comma = false;
    /// Of its rows; without any, that of the rows or the statement around it.
    std::size_t indent = 0;
    /// Of a line that goes on with an item.
    std::size_t hanging = 0;
  };

  /// Where a gap lies, among statements or rows.
  struct Seam {
    std::size_t indent = 0;
    bool is_first = false;
    /// Before a closing bracket with this indent.
    std::optional<std::size_t> closing;
    bool needs_empty_line = false;
  };

  static Body body_of(const syntax::Token& brace) {
    return {syntax::block_contents(brace), brace.span.end, end_of(brace).span.begin};
  }

  Gap gap(std::uint32_t begin, std::uint32_t end) const {
    return Gap(text_.substr(begin, end - begin));
  }

  bool is_empty(const Body& body) const {
    return text_.find_first_not_of(" \t\n\f;", body.begin) == body.end;
  }

  /// Nothing unless it was written on one line, with no comment between its statements.
  std::optional<std::string> flat_block(const Body& body) {
    if (is_empty(body)) return "{}";
    if (body.tokens.size() > page_width) return std::nullopt;
    if (text_.substr(body.begin, body.end - body.begin).find('\n') != std::string_view::npos) {
      return std::nullopt;
    }
    std::string line;
    std::uint32_t end = body.begin;
    syntax::PhraseReader reader(body.tokens, unused_);
    while (const std::optional<syntax::Phrase> phrase = reader.next()) {
      if (!gap(end, phrase->span().begin).comments.empty()) return std::nullopt;
      const std::optional<std::string> statement = flat(pieces_of(*phrase, text_));
      if (!statement) return std::nullopt;
      line.append(line.empty() ? "{ " : "; ").append(*statement);
      end = end_of(*phrase->tokens.back()).span.end;
    }
    return gap(end, body.end).comments.empty() ? std::optional(line + " }") : std::nullopt;
  }

  /// The statement on one line, if its comments, brackets and blocks allow that.
  std::optional<std::string> flat(const Pieces& pieces) {
    std::string line;
    for (std::size_t at = 0; at < pieces.size(); ++at) {
      if (pieces[at].gap.holds_line_end() || opens_rows(pieces, at)) return std::nullopt;
      if (is_idle_comma(pieces, at)) continue;
      line.append(starts_with_space(pieces, at) ? " " : "").append(with_comments(pieces[at]));
      if (!pieces[at].is("{")) continue;
      const std::optional<std::string> block = flat_block(body_of(*pieces[at].token));
      if (!block) return std::nullopt;
      line.append(*block, 1);
    }
    return line;
  }

  void statements(const Body& body, std::size_t indent) {
    Seam seam{.indent = indent, .is_first = true};
    std::uint32_t end = body.begin;
    bool after_tall = false;
    syntax::PhraseReader reader(body.tokens, unused_);
    while (const std::optional<syntax::Phrase> phrase = reader.next()) {
      const Pieces pieces = pieces_of(*phrase, text_);
      std::optional<std::string> line = has_block(pieces) ? flat(pieces) : std::nullopt;
      if (line && indent + columns_of(*line) > page_width) line.reset();
      const bool is_tall = has_block(pieces) && !line;
      const Gap before = gap(end, phrase->span().begin);
      // Without its `;`, a statement that ends in an arrow could run on into this one.
      if (before.has_semicolon && text_.substr(0, end).ends_with("->")) page_.add(";", false);
      seam.needs_empty_line = indent == 0 && (is_tall || after_tall) && !before.has_empty_line();
      cross(before, seam);
      if (line) page_.add(std::move(*line), true);
      if (!line) statement(pieces, indent);
      end = end_of(*phrase->tokens.back()).span.end;
      after_tall = is_tall;
      seam = {.indent = indent};
    }
    seam.closing = indent - std::min(indent, indent_step);
    cross(gap(end, body.end), seam);
  }

  /// Writes the comments of a gap, and starts the line of what follows.
  void cross(const Gap& gap, Seam seam) {
    bool is_new_line = false;
    const auto start_line = [&](std::size_t line_ends) {
      const bool skips = line_ends > 1 || (seam.needs_empty_line && !is_new_line);
      page_.start_line(seam.indent, skips && (is_new_line || !seam.is_first));
      is_new_line = true;
    };
    bool has_ended = page_.is_empty();
    for (const Comment& comment : gap.comments) {
      // After a `;`, a doc comment describes the next statement.
      if (has_ended || comment.line_ends > 0 || (comment.is_doc() && comment.after_semicolon)) {
        start_line(comment.line_ends);
      }
      if (is_new_line) {
        page_.add(comment.placed(seam.indent), true);
      } else {
        page_.add_remark(comment.placed(page_.settle()));
      }
      has_ended = comment.ends_line();
    }
    if (seam.closing) return page_.start_line(*seam.closing);
    if (!is_new_line || has_ended || gap.line_ends > 0) start_line(gap.line_ends);
  }

  void statement(const Pieces& pieces, std::size_t indent) {
    // The rest of a heading stands out from the block below it.
    const std::size_t hanging = indent + (has_block(pieces) ? 2 : 1) * indent_step;
    std::vector<Bracket> open{{.indent = indent, .hanging = hanging}};
    for (std::size_t at = 0; at < pieces.size(); ++at) {
      const Piece& piece = pieces[at];
      if (!open.back().has_rows && is_idle_comma(pieces, at)) continue;
      write(pieces, at, open.back());
      if (piece.is(",")) open.back().has_comma = true;
      if (piece.closes()) open.pop_back();
      if (piece.is("{")) block(body_of(*piece.token), indent);
      if (opens_rows(pieces, at)) {
        const std::size_t rows = page_.settle() + indent_step;
        open.push_back({.has_rows = true, .indent = rows, .hanging = rows + indent_step});
      } else if (piece.opens()) {
        open.push_back({.indent = open.back().indent, .hanging = open.back().hanging});
      }
    }
  }

  void write(const Pieces& pieces, std::size_t at, const Bracket& bracket) {
    const Piece& piece = pieces[at];
    if (at == 0) return page_.add(std::string(piece.text), true);
    const Piece& last = pieces[at - 1];
    const bool starts_item = bracket.has_rows && (last.opens() || last.is(","));
    const bool is_outdented = piece.is("{") || piece.is("else") || last.is("else");
    Seam seam{starts_item || is_outdented ? bracket.indent : bracket.hanging, last.opens()};
    if (piece.closes() && bracket.has_rows) {
      if (bracket.has_comma && !last.is(",")) page_.add(",", false);
      seam = {bracket.indent, last.opens(), bracket.indent - indent_step};
    } else if (!piece.gap.holds_line_end() && !(starts_item && piece.gap.has_line_end())) {
      std::optional<Page::Break> before;
      if (piece.penalty) before = {*piece.penalty, seam.indent};
      return page_.add(with_comments(piece), starts_with_space(pieces, at), before);
    } else if (piece.closes()) {
      seam.closing = bracket.indent;
    }
    cross(piece.gap, seam);
    page_.add(std::string(piece.text), true);
  }

  void block(const Body& body, std::size_t indent) {
    if (!is_empty(body)) statements(body, indent + indent_step);
    page_.add("}", false);
  }

  std::string_view text_;
  Page page_;
  Diagnostics unused_;
};

}  // namespace

std::string arrange(std::string_view text, std::span<const syntax::Token> tokens) {
  return Arranger(text).file(tokens);
}

}  // namespace ftm::frontend::format
