#include "frontend/lint/allowances.h"

#include <algorithm>
#include <cctype>

#include <fmt/core.h>

#include "frontend/importers/import.h"
#include "frontend/lint/audience.h"
#include "frontend/source/codes/lints.h"
#include "frontend/source/codes/proofs.h"
#include "frontend/syntax/scan.h"

namespace ftm::frontend::lint {
namespace {

using syntax::Token;

constexpr std::string_view allow_mark = "ftm:";

bool asks_for_more(const Token& token) {
  if (token.kind == Token::Kind::Word) {
    return token.is("and") || token.is("or") || token.is("xor") || token.is("not");
  }
  return token.kind == Token::Kind::Sign &&
         token.text.find_first_of(")]{};%") == std::string_view::npos;
}

class AllowanceReader {
 public:
  AllowanceReader(const Sources& sources, ir::FileId file, Diagnostics& diagnostics,
                  std::vector<Allowances::Entry>& entries)
      : text_(sources.text(file)), file_(file), diagnostics_(diagnostics), entries_(entries) {
    Diagnostics reported_already;
    tokens_ = syntax::scan(sources, file, reported_already);
    std::erase_if(tokens_, [](const Token& token) { return token.kind == Token::Kind::Doc; });
    find_scopes();
  }

  /// Between two tokens there are only spaces and comments.
  void run() {
    for (std::size_t next = 0; next <= tokens_.size(); ++next) {
      const std::size_t from = next > 0 ? tokens_[next - 1].span.end : 0;
      const std::string_view gap =
          text_.substr(0, next < tokens_.size() ? tokens_[next].span.begin : text_.size());
      const std::size_t line_end = gap.find('\n', from);
      for (std::size_t at = gap.find('/', from); at != std::string_view::npos;) {
        const bool is_block = gap.substr(at).starts_with("/*");
        const std::size_t end = std::min(gap.find(is_block ? "*/" : "\n", at + 2), gap.size());
        const std::size_t after = is_block ? std::min(end + 2, gap.size()) : end;
        const bool trails = next > 0 && at < line_end;
        ir::Span scope = span_of(at, at);
        if (trails || next < tokens_.size()) scope = scopes_[scope_of_[trails ? next - 1 : next]];
        read_comment(std::min(at + 2, end), end, removal_of(at, after), scope);
        at = gap.find('/', after);
      }
    }
  }

 private:
  ir::Span span_of(std::size_t begin, std::size_t end) const {
    return {file_, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
  }

  /// A scope is a line, with the lines that its last statement goes on in. A `}` on a line of its
  /// own belongs to the line of its `{`, where the formatter may have moved a comment from.
  void find_scopes() {
    std::vector<std::size_t> open_blocks;
    int depth = 0;
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      const Token& token = tokens_[i];
      const bool goes_on =
          i > 0 && (!token.starts_line || depth > 0 || asks_for_more(tokens_[i - 1]));
      if (!goes_on) scopes_.push_back(token.span);
      scopes_.back().end = token.span.end;
      scope_of_.push_back(scopes_.size() - 1);
      if (token.is("(") || token.is("[")) ++depth;
      if (token.is(")") || token.is("]")) depth = std::max(depth - 1, 0);
      if (token.is("{")) open_blocks.push_back(scope_of_.back());
      if (!token.is("}") || open_blocks.empty()) continue;
      if (!goes_on) scope_of_.back() = open_blocks.back();
      open_blocks.pop_back();
    }
  }

  ir::Span removal_of(std::size_t begin, std::size_t end) const {
    while (begin > 0 && (text_[begin - 1] == ' ' || text_[begin - 1] == '\t')) --begin;
    const bool has_own_line =
        (begin == 0 || text_[begin - 1] == '\n') && text_.substr(end).starts_with('\n');
    return span_of(begin, has_own_line ? end + 1 : end);
  }

  void refuse(ir::Span span, std::string message, std::string cure) const {
    diagnostics_.add(
        Diagnostic(codes::bad_allowance, span, std::move(message)).cured(std::move(cure)));
  }

  /// What follows the codes is the user's reason.
  void read_comment(std::size_t at, std::size_t end, ir::Span whole, ir::Span scope) {
    const std::string_view text = text_.substr(0, end);
    const auto skip = [&](std::string_view letters) {
      at = std::min(text.find_first_not_of(letters, at), end);
    };
    const auto next_word = [&] {
      skip(" \t,");
      const std::size_t begin = at;
      while (at < end && std::isalnum(static_cast<unsigned char>(text[at])) != 0) ++at;
      return text.substr(begin, at - begin);
    };
    const auto is_code = [](std::string_view word) {
      return word.size() > 1 && word.find_first_not_of("0123456789", 1) == std::string_view::npos;
    };
    skip(" \t/");
    if (!text.substr(at).starts_with(allow_mark)) return;
    const ir::Span comment = span_of(at, end);
    at += allow_mark.size();
    const bool allows = next_word() == "allow";
    std::vector<ir::Span> words;
    for (std::string_view word = next_word(); is_code(word); word = next_word()) {
      words.push_back(span_of(at - word.size(), at));
    }
    // A comment may just be about the program: `// ftm: a compiler`.
    if (allows != !words.empty()) {
      return refuse(comment, "this comment allows no warning",
                    "write it like `// ftm: allow W0901`");
    }
    for (const ir::Span word : words) {
      const std::string_view id = text_.substr(word.begin, word.end - word.begin);
      const Code* code = find_code(id);
      if (code == nullptr) {
        refuse(word, fmt::format("there is no warning `{}`", id), "`ftm explain` lists all codes");
      } else if (code->severity() == Severity::Error) {
        refuse(word, fmt::format("`{}` is an error, which cannot be allowed", id),
               "mend the error");
      } else {
        entries_.push_back({code, scope, word, words.size() == 1 ? whole : ir::Span{}});
      }
    }
  }

  std::string_view text_;
  ir::FileId file_;
  Diagnostics& diagnostics_;
  std::vector<Allowances::Entry>& entries_;
  std::vector<Token> tokens_;
  std::vector<ir::Span> scopes_;
  /// For each token.
  std::vector<std::size_t> scope_of_;
};

}  // namespace

void Allowances::read(const Sources& sources, const Modules& modules, Diagnostics& diagnostics) {
  for (const Module& module : modules.all()) {
    const ir::FileId file = module.file.id;
    if (file == 0 || is_foreign_tree(sources.path(file))) continue;
    if (sources.text(file).find(allow_mark) == std::string_view::npos) continue;
    AllowanceReader(sources, file, diagnostics, entries_).run();
  }
  std::ranges::sort(entries_, {}, [](const Entry& one) { return std::pair(one.scope, one.word); });
}

void Allowances::apply(Diagnostics& diagnostics) {
  if (entries_.empty()) return;
  diagnostics.drop_warnings([this](const Diagnostic& warning) {
    const ir::Span at = warning.primary.span;
    const auto end_of = [](const Entry& one) { return std::pair(one.scope.file, one.scope.end); };
    auto entry = std::ranges::upper_bound(entries_, std::pair(at.file, at.begin), {}, end_of);
    for (;
         entry != entries_.end() && entry->scope.file == at.file && entry->scope.begin <= at.begin;
         ++entry) {
      if (entry->code == warning.code) return entry->used = true;
    }
    // Such a warning is about the whole file, and its place may be within a comment.
    return warning.code->id == "W0101" && std::ranges::any_of(entries_, [&](Entry& one) {
             return one.code == warning.code && one.scope.file == at.file && (one.used = true);
           });
  });
}

void Allowances::warn_of_unused(const Sources& sources, const Module& main,
                                Diagnostics& diagnostics) const {
  Audience audience(sources, main);
  for (const Entry& entry : entries_) {
    // A warning without an example needs data or an analysis, and may come only in a run.
    if (entry.used || entry.word.file != main.file.id || entry.code->bad.empty()) continue;
    if (codes::is_of_proof(*entry.code)) continue;
    // Other warnings can depend on how an importer uses the file.
    if (audience.is_library()) return;
    Diagnostic found(codes::idle_allowance, entry.word,
                     fmt::format("there is no {} here to allow", entry.code->id));
    if (entry.removal.known()) found.fixes.push_back({"Remove the comment", {{entry.removal, ""}}});
    diagnostics.add(
        std::move(found).cured("remove it, or move it to the statement that draws the warning"));
  }
}

}  // namespace ftm::frontend::lint
