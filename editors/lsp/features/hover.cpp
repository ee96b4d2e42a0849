#include "editors/lsp/features/hover.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "editors/lsp/features/cursor.h"
#include "editors/lsp/features/facts.h"
#include "editors/lsp/features/outline.h"
#include "editors/lsp/names/builtins.h"

namespace ftm::lsp {
namespace {

/// Its fence is longer than any row of backquotes in it.
std::string code_block(std::string_view code) {
  constexpr std::size_t longest = 800;
  std::string fence = "```";
  while (code.find(fence) != std::string_view::npos) fence += '`';
  return fmt::format("{0}ftm\n{1}\n{0}", fence,
                     code.size() > longest ? abridged(code) : std::string(code));
}

std::string paragraphs(std::string first, std::string_view second) {
  return second.empty() ? first : first.append("\n\n").append(second);
}

std::string about_definition(Analysis& analysis, const Definition& definition) {
  const frontend::Sources& sources = analysis.sources();
  if (definition.role == Role::File) {
    return as_markdown(
        std::filesystem::path(sources.path(definition.span.file)).lexically_normal().string());
  }
  std::string code(analysis.is_ftm(definition.span.file) ? sources.text(definition.statement)
                                                         : definition.name);
  if (definition.role == Role::Label) code.insert(0, "count ");
  std::string text = paragraphs(code_block(code), as_markdown(definition.doc));
  if (const frontend::ComponentType* type = definition.type;
      type != nullptr && definition.doc.empty()) {
    if (const Definition* component =
            analysis.names().symbol(*type->module, frontend::Space::Type, type->name())) {
      text = paragraphs(text, as_markdown(component->doc));
    }
  }
  std::string list;
  for (const std::string& fact : facts_of(analysis, definition)) {
    list.append(list.empty() ? "- " : "\n- ").append(fact);
  }
  return paragraphs(text, list);
}

std::string about_builtin(const Builtin& builtin) {
  std::string list;
  for (const auto& [name, doc] : builtin.arguments) {
    list += fmt::format("{}- `{}`: {}", list.empty() ? "" : "\n", name, doc);
  }
  return paragraphs(paragraphs(code_block(builtin.signature()), builtin.doc), list);
}

/// Empty unless the word is in one of the lists.
std::string about_listed(std::string_view word,
                         std::initializer_list<std::span<const Word>> lists) {
  for (const std::span<const Word> words : lists) {
    const auto found = std::ranges::find(words, word, &Word::name);
    if (found != words.end()) return fmt::format("`{}`: {}", word, found->doc);
  }
  return {};
}

/// `3 months`, `3e-5 / h`, or a unit alone.
std::string about_unit(const Cursor& cursor, std::string_view word) {
  const std::optional<frontend::Unit> unit = frontend::find_unit(word);
  if (!unit) return {};
  const auto number = [&](std::size_t back) {
    const std::string_view text = cursor.back(back);
    const bool is_number = !text.empty() && text[0] >= '0' && text[0] <= '9';
    return is_number ? syntax::number_value(text) : std::nullopt;
  };
  if (const std::optional<double> count = number(1)) {
    return fmt::format("`{} {}` is {}", cursor.back(), word,
                       in_readable_units(unit->times(*count), unit->dimension));
  }
  const bool stands_alone = cursor.back(3) != "/" && cursor.back(3) != "^";
  if (const auto count = number(2); count && cursor.back() == "/" && stands_alone) {
    return fmt::format(
        "`{} / {}` is {}", cursor.back(2), word,
        in_readable_units(*count / unit->times(1), frontend::product({}, unit->dimension, -1)));
  }
  return fmt::format("The unit `{}` is {}", word,
                     in_readable_units(unit->times(1), unit->dimension));
}

/// A word that the model does not declare. `next` is the token after it.
std::string about_word(const Cursor& cursor, std::string_view word, std::string_view next) {
  if (cursor.depth() == 0 && cursor.home() == syntax::Home::Log)
    return about_listed(word, {log_words()});
  if (cursor.depth() == 0) {
    const syntax::StatementKind* kind = syntax::statement_kind(word, cursor.home());
    return kind != nullptr ? code_block(kind->example) : "";
  }
  if (cursor.back() == ".") return about_listed(word, {fault_fields(), train_fields()});
  const std::optional<Cursor::Call> call = cursor.call();
  if (next == ":" && call && call->callee.size() == 1) {
    const Builtin* callee = find_builtin(call->callee[0].text);
    const std::string text = callee != nullptr ? about_listed(word, {callee->arguments}) : "";
    return text.empty() ? text : paragraphs(code_block(callee->signature()), text);
  }
  if (cursor.follows_value() || cursor.back() == "offline") {
    const std::string clause = about_listed(
        word, {clauses_of(cursor.keyword()), operator_words(), study_operator_words()});
    return clause.empty() ? about_unit(cursor, word) : clause;
  }
  const Builtin* builtin = find_builtin(word);
  if (builtin != nullptr && next == "(") return about_builtin(*builtin);
  if (cursor.home() == syntax::Home::Log) return {};
  if (frontend::find_unit(word)) return about_unit(cursor, word);
  if (std::string text = about_listed(word, {builtin_values(), train_fields(), value_types()});
      !text.empty()) {
    return text;
  }
  return builtin != nullptr ? about_builtin(*builtin) : "";
}

}  // namespace

std::optional<Hover> hover_at(Analysis& analysis, std::uint32_t offset) {
  if (const std::span<const Mention> mentions = analysis.mentions_at(offset); !mentions.empty()) {
    const auto own = std::ranges::find_if(mentions, &Mention::declares);
    const Mention& shown = own != mentions.end() ? *own : mentions.front();
    return Hover{shown.span, about_definition(analysis, *shown.definition)};
  }
  const std::vector<syntax::Token>& tokens = analysis.tokens();
  auto token = std::ranges::upper_bound(tokens, offset, {},
                                        [](const syntax::Token& one) { return one.span.begin; });
  if (token == tokens.begin() || token[-1].span.end < offset) return std::nullopt;
  --token;
  const ir::Span span = token->span;
  const auto text_after = [&] { return token + 1 == tokens.end() ? "" : token[1].text; };
  // A number is explained with its unit.
  if (token->kind == syntax::Token::Kind::Number) {
    if (text_after() == "/") ++token;
    if (!frontend::find_unit(text_after())) return std::nullopt;
    if (!analysis.mentions_at((++token)->span.begin).empty()) return std::nullopt;
  }
  if (token->kind != syntax::Token::Kind::Word) return std::nullopt;
  std::string text = about_word(Cursor(analysis, token->span.begin), token->text, text_after());
  if (text.empty()) return std::nullopt;
  return Hover{frontend::join(span, token->span), std::move(text)};
}

}  // namespace ftm::lsp
