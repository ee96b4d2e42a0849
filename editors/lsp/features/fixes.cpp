#include "editors/lsp/features/fixes.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/source/codes/text.h"
#include "frontend/source/codes/values.h"
#include "frontend/source/unicode.h"
#include "frontend/syntax/print.h"

namespace ftm::lsp {
namespace {

using frontend::Diagnostic;
using frontend::Fix;
using Spellings = std::vector<std::string>;
namespace codes = frontend::codes;

/// What stands between backquotes.
Spellings quoted_in(std::string_view advice) {
  Spellings found;
  for (std::size_t open = advice.find('`'); open != std::string_view::npos;) {
    const std::size_t close = advice.find('`', open + 1);
    if (close == std::string_view::npos) break;
    found.emplace_back(advice.substr(open + 1, close - open - 1));
    open = advice.find('`', close + 1);
  }
  return found;
}

/// Only the author knows which unit was meant, so all the usual ones are offered.
Spellings in_other_units(const std::string& example) {
  if (!example.ends_with(" h")) return {example};
  const std::string start = example.substr(0, example.size() - 1);
  if (start.ends_with("/ ")) return {example, start + "year"};
  return {example, start + "days", start + "months", start + "years"};
}

/// What the diagnostic says to write in the place of `old`.
Spellings advised_spellings(const Diagnostic& diagnostic, std::string_view old) {
  const std::string& cure = diagnostic.cure;
  if (diagnostic.code == &codes::reserved_word) return {fmt::format("`{}`", old)};
  if (constexpr std::string_view lead = "did you mean `"; cure.starts_with(lead)) {
    const std::string word = cure.substr(lead.size(), cure.rfind('`') - lead.size());
    const std::string name = syntax::quote_name(word);
    if (diagnostic.code == &codes::unreadable_file) {
      return {
          fmt::format("{}{}\"", old.substr(0, old.find_last_of("/\"", old.size() - 2) + 1), word)};
    }
    return name == word ? Spellings{word} : Spellings{name, word};
  }
  const bool lacks_unit = diagnostic.code == &codes::missing_unit;
  if (!lacks_unit && cure.find("write `") == std::string::npos) return {};
  Spellings found = quoted_in(lacks_unit ? diagnostic.primary.text : cure);
  // Past the syntax, advice that lacks the old text is only an example.
  const bool is_syntax = diagnostic.code->id.starts_with("E01");
  std::erase_if(found, [&](const std::string& one) {
    return one == old || one.find("...") != std::string::npos ||
           (!is_syntax && one.find(old) == std::string::npos);
  });
  return lacks_unit && !found.empty() ? in_other_units(found.front()) : found;
}

/// With spaces where a word would run into its neighbour, as `not` for the `!` of `!a`.
Fix replacement(std::string_view text, ir::Span span, std::string spelling) {
  Fix fix{fmt::format("Change to {}", spelling)};
  const auto is_letter = [](char byte) {
    return (byte & 0x80) != 0 || frontend::is_word_character(static_cast<char32_t>(byte));
  };
  if (span.end < text.size() && is_letter(text[span.end]) && is_letter(spelling.back())) {
    spelling += ' ';
  }
  if (span.begin > 0 && is_letter(text[span.begin - 1]) && is_letter(spelling.front())) {
    spelling.insert(0, " ");
  }
  fix.edits = {{span, std::move(spelling)}};
  return fix;
}

std::vector<Fix> bracket_fixes(std::string_view text, const Diagnostic& diagnostic) {
  const ir::Span span = diagnostic.primary.span;
  if (span.begin == span.end) return {{"Add {", {{span, " {"}}}};
  const char bracket = text[span.begin];
  if (diagnostic.secondary.empty()) return {{fmt::format("Remove {}", bracket), {{span, ""}}}};
  const ir::Span end = diagnostic.secondary.front().span;
  if (bracket != '{') {
    const std::string closer = bracket == '(' ? ")" : "]";
    return {{"Close with " + closer, {{end, closer}}}};
  }
  const std::size_t line = text.substr(0, span.begin).rfind('\n') + 1;
  if (text.find('\n', span.begin) >= end.begin) return {{"Close with }", {{end, " }"}}}};
  const std::string_view indent = text.substr(line, text.find_first_not_of(" \t", line) - line);
  const auto at = static_cast<std::uint32_t>(std::min(text.find('\n', end.begin), text.size()));
  return {{"Close with }", {{{span.file, at, at}, fmt::format("\n{}}}", indent)}}}};
}

bool mends(Analysis& before, const Diagnostic& diagnostic, const frontend::Edit& edit) {
  frontend::Buffers buffers = before.sources().buffers;
  buffers[before.identity(before.file())] =
      std::string(before.text())
          .replace(edit.span.begin, edit.span.end - edit.span.begin, edit.text);
  Analysis after(before.sources().path(before.file()), std::move(buffers));
  const auto is_alike = [&](const Diagnostic& other) {
    return other.code == diagnostic.code && other.message == diagnostic.message;
  };
  const auto is_in_edit = [&](const Diagnostic& other) {
    const ir::Span span = other.primary.span;
    return other.severity == frontend::Severity::Error && span.file == after.file() &&
           span.end > edit.span.begin && span.begin < edit.span.begin + edit.text.size();
  };
  return std::ranges::count_if(after.diagnostics(), is_alike) <
             std::ranges::count_if(before.diagnostics(), is_alike) &&
         std::ranges::none_of(after.diagnostics(), is_in_edit);
}

}  // namespace

std::vector<Fix> fixes_for(Analysis& analysis, const Diagnostic& diagnostic) {
  const ir::Span span = diagnostic.primary.span;
  std::vector<Fix> fixes;
  if (!analysis.is_ftm(span.file) || span.file != analysis.file()) return fixes;
  if (diagnostic.code == &codes::unbalanced_bracket) {
    fixes = bracket_fixes(analysis.text(), diagnostic);
  } else if (diagnostic.fixes.empty() && diagnostic.severity == frontend::Severity::Error) {
    for (std::string& spelling : advised_spellings(diagnostic, analysis.sources().text(span))) {
      if (!spelling.empty())
        fixes.push_back(replacement(analysis.text(), span, std::move(spelling)));
    }
  }
  std::erase_if(fixes, [&](const Fix& fix) { return !mends(analysis, diagnostic, fix.edits[0]); });
  fixes.insert(fixes.begin(), diagnostic.fixes.begin(), diagnostic.fixes.end());
  return fixes;
}

}  // namespace ftm::lsp
