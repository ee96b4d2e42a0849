#include "frontend/syntax/scan.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>

#include "frontend/source/codes/text.h"
#include "frontend/source/unicode.h"
#include "frontend/syntax/words.h"

namespace ftm::frontend::syntax {
namespace {

using Kind = Token::Kind;
using Spelling = std::pair<std::string_view, std::string_view>;

/// What people type or paste, and what the language writes. Longer ones come first.
constexpr auto foreign_signs = std::to_array<Spelling>({
    {"&&", "and"}, {"||", "or"}, {"**", "^"}, {"<>", "!="},     {"=<", "<="}, {":=", "="},
    {"...", ".."}, {"&", "and"}, {"|", "or"}, {"!", "not"},     {"∧", "and"}, {"∨", "or"},
    {"¬", "not"},  {"−", "-"},   {"–", "-"},  {"—", "-"},       {"‐", "-"},   {"‑", "-"},
    {"×", "*"},    {"·", "*"},   {"⋅", "*"},  {"÷", "/"},       {"≤", "<="},  {"≥", ">="},
    {"≠", "!="},   {"→", "->"},  {"…", ".."}, {"∼", "~"},       {"˜", "~"},   {"～", "~"},
    {"（", "("},   {"）", ")"},  {"，", ","}, {"：", ":"},      {"；", ";"},  {"＝", "="},
    {"％", "%"},   {"²", "^2"},  {"³", "^3"}, {"∞", "forever"},
});
constexpr auto currency_signs =
    std::to_array<Spelling>({{"€", "EUR"}, {"$", "USD"}, {"£", "GBP"}, {"¥", "JPY"}});
constexpr std::u32string_view foreign_quotes = U"'‘’‚´“”„«»";
constexpr auto double_signs = std::to_array<std::string_view>({"==", "!=", "<=", ">=", "->", ".."});
constexpr std::string_view single_signs = "()[]{},;:.=~+-*/^<>%";

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_odd_space(char32_t code) {
  return code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x205F ||
         code == 0x3000 || is_invisible(code);
}

class Scanner {
 public:
  Scanner(const Sources& sources, ir::FileId file, Diagnostics& diagnostics)
      : text_(sources.text(file)), file_(file), diagnostics_(diagnostics) {}

  std::vector<Token> run() {
    const std::size_t errors_before = diagnostics_.errors_reported();
    while (at_ < text_.size()) {
      begin_ = at_;
      if (diagnostics_.errors_reported() - errors_before > most_errors) {
        faulty_ = true;
        emit(Kind::Sign, "/*");
        break;
      }
      step();
    }
    return std::move(tokens_);
  }

 private:
  /// The commas in an open bracket, to tell `[0,5, 0,7]` from `[0,5,0,7]`.
  struct Bracket {
    ir::Span comma_in_digits;
    bool spaced_comma = false;
  };

  char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  std::string_view rest() const { return text_.substr(at_); }
  std::string_view lexeme() const { return text_.substr(begin_, at_ - begin_); }
  ir::Span span() const {
    return {file_, static_cast<std::uint32_t>(begin_), static_cast<std::uint32_t>(at_)};
  }
  std::size_t line_end() const { return std::min(text_.find('\n', at_), text_.size()); }
  bool after(std::size_t back, std::string_view spelling) const {
    return tokens_.size() >= back && tokens_[tokens_.size() - back].is(spelling);
  }

  void emit(Kind kind, std::string_view text) {
    if (starts_line_) indent_ = static_cast<std::uint32_t>(begin_ - line_start_);
    tokens_.push_back({text, span(), indent_, 0, kind, std::exchange(starts_line_, false),
                       std::exchange(faulty_, false)});
  }

  /// Reports an error, and marks the next token as faulty.
  void fail(Diagnostic diagnostic) {
    diagnostics_.add(std::move(diagnostic));
    faulty_ = true;
  }

  void step() {
    const char first = peek();
    if (first == '\n') {
      line_start_ = ++at_;
      starts_line_ = true;
    } else if (first == ' ' || first == '\t' || first == '\r' || first == '\f') {
      ++at_;
    } else if (first == '/' && peek(1) == '/') {
      at_ = line_end();
      if (lexeme().starts_with("///") && !lexeme().starts_with("////")) emit(Kind::Doc, lexeme());
    } else if (first == '/' && peek(1) == '*') {
      block_comment();
    } else if (first == '"' || first == '`') {
      quoted(first);
    } else if (is_digit(first) || (first == '.' && is_digit(peek(1)) && !follows_name())) {
      number();
    } else if (skip_word()) {
      emit(Kind::Word, lexeme());
    } else if (!sign()) {
      stray();
    }
  }

  bool follows_name() const {
    return !tokens_.empty() && tokens_.back().span.end == at_ && tokens_.back().is_name();
  }

  bool skip_word() {
    const std::size_t from = at_;
    for (auto next = first_character(rest()); next.size > 0 && is_word_character(next.code);
         next = first_character(rest())) {
      at_ += next.size;
    }
    return at_ > from;
  }

  void block_comment() {
    const auto end = text_.find("*/", at_ + 2);
    at_ += 2;
    if (end == std::string_view::npos) {
      fail(Diagnostic(codes::unclosed_text, span(), "this comment is never closed")
               .cured("end it with `*/`"));
      emit(Kind::Sign, lexeme());
      at_ = text_.size();
      return;
    }
    at_ = end + 2;
    if (const auto last = lexeme().rfind('\n'); last != std::string_view::npos) {
      starts_line_ = true;
      line_start_ = begin_ + last + 1;
    }
  }

  /// A quote inside is written twice.
  void quoted(char quote) {
    const bool name = quote == '`';
    for (++at_; at_ < text_.size() && peek() != '\n'; ++at_) {
      if (peek() != quote) continue;
      ++at_;
      if (peek() == quote) continue;
      if (lexeme() == "``") {
        fail(Diagnostic(codes::unexpected_token, span(), "a name cannot be empty"));
      }
      return emit(name ? Kind::QuotedName : Kind::String, lexeme());
    }
    at_ = begin_ + 1;
    fail(Diagnostic(codes::unclosed_text, span(),
                    fmt::format("this {} is not closed on its line", name ? "name" : "string"))
             .cured(name ? "end it with a backquote" : "end it with `\"`"));
    emit(Kind::Sign, lexeme());
  }

  void skip_digits() {
    while (is_digit(peek()) || (peek() == '_' && is_digit(peek(1)))) ++at_;
  }

  void skip_exponent() {
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek() != 'e' && peek() != 'E') || !is_digit(peek(1 + sign))) return;
    at_ += 1 + sign;
    skip_digits();
  }

  /// Whether the comma after these digits cannot be one between two values.
  bool at_decimal_comma() const {
    if (peek() != ',' || !is_digit(peek(1))) return false;
    if (brackets_.empty() || after(1, ":") || (peek(1) == '0' && is_digit(peek(2)))) return true;
    constexpr std::array takes_one{"probability", "fixed", "chance", "beta_factor",
                                   "exp",         "ln",    "sqrt",   "abs"};
    return after(1, "(") &&
           std::ranges::any_of(takes_one, [&](const char* callee) { return after(2, callee); });
  }

  void number() {
    const auto malformed = [&](std::string message, std::string cure) {
      fail(Diagnostic(codes::malformed_number, span(), std::move(message)).cured(std::move(cure)));
    };
    skip_digits();
    if (at_decimal_comma()) {
      comma_number();
    } else {
      if (peek() == ',' && is_digit(peek(1))) brackets_.back().comma_in_digits = span();
      int points = 0;
      for (; peek() == '.' && peek(1) != '.'; ++points) {
        ++at_;
        skip_digits();
      }
      const bool bare_point = lexeme().ends_with('.');
      skip_exponent();
      if (points > 1) {
        malformed("this number has more than one point", "group digits with `_`, as in `10_000`");
      } else if (bare_point || lexeme().starts_with('.')) {
        malformed("a decimal point needs a digit on each side", "write as in `0.5` or `5.0`");
      } else if (!number_value(lexeme())) {
        malformed("this number is out of range", "keep its size between 1e-307 and 1e308");
      }
    }
    emit(Kind::Number, lexeme());
  }

  void comma_number() {
    const std::size_t comma = at_ - begin_;
    while ((peek() == ',' || peek() == '.') && is_digit(peek(1))) {
      ++at_;
      skip_digits();
    }
    skip_exponent();
    std::string pointed(lexeme());
    pointed[comma] = '.';
    std::string grouped(lexeme());
    std::ranges::replace(grouped, ',', '_');
    const bool several = pointed.find_first_of(",.", comma + 1) != std::string::npos;
    const bool thousands = pointed.size() == comma + 4 && pointed[0] != '0';
    fail(Diagnostic(codes::malformed_number, span(), "a number cannot hold a comma")
             .cured(several     ? fmt::format("write `{}`", grouped)
                    : thousands ? fmt::format("write `{}` for thousands, or `{}` for a fraction",
                                              grouped, pointed)
                                : fmt::format("write `{}`", pointed)));
  }

  bool sign() {
    const bool is_double = std::ranges::count(double_signs, rest().substr(0, 2)) > 0;
    if (!is_double || rest().starts_with("...")) {
      for (const auto& [foreign, native] : foreign_signs) {
        if (foreign[0] != peek() || !rest().starts_with(foreign)) continue;
        at_ += foreign.size();
        fail(Diagnostic(codes::stray_character, span(),
                        fmt::format("`{}` is not a sign of this language", foreign))
                 .cured(fmt::format("write `{}`", native)));
        emit(is_reserved(native) ? Kind::Word : Kind::Sign, native);
        return true;
      }
      if (single_signs.find(peek()) == std::string_view::npos) return false;
    }
    at_ += is_double ? 2 : 1;
    emit(Kind::Sign, lexeme());
    watch_commas(text_[begin_]);
    return true;
  }

  void watch_commas(char sign) {
    if (sign == '(' || sign == '[') brackets_.emplace_back();
    if (sign == '{' || sign == '}') brackets_.clear();
    if (brackets_.empty()) return;
    if (sign == ',' && peek() == ' ' && is_digit(peek(1))) brackets_.back().spaced_comma = true;
    if (sign != ')' && sign != ']') return;
    if (auto [where, spaced] = brackets_.back(); where.known() && spaced) {
      where = {file_, where.end, where.end + 1};
      diagnostics_.add(
          Diagnostic(codes::doubtful_comma, where, "this comma parts two numbers")
              .cured("for a fraction write a point; else put a space after the comma"));
    }
    brackets_.pop_back();
  }

  void stray() {
    const auto [code, size] = first_character(rest());
    const std::string_view character = rest().substr(0, std::max<std::size_t>(size, 1));
    while (rest().starts_with(character)) at_ += character.size();
    if (size == 0 || is_odd_space(code)) return odd_space(code);
    std::string message = fmt::format("`{}` has no meaning here", character);
    std::string cure = "to use it in a name, put the name in backquotes";
    for (const auto& [sign, currency] : currency_signs) {
      if (sign == character) cure = fmt::format("write money as in `40 {}`", currency);
    }
    if (code == '#') {
      diagnostics_.add(Diagnostic(codes::stray_character, span(), std::move(message))
                           .cured("start a comment with `//`"));
      // Only a `#` that touches a word may have cut a statement short.
      if (follows_token()) tokens_.back().faulty = true;
      at_ = line_end();
      return;
    }
    if (foreign_quotes.find(code) != std::u32string_view::npos) {
      skip_to_closing_quote();
      message = fmt::format("`{}` is not a quote of this language", character);
      cure = "put a file's name in straight double quotes, and any other name in backquotes";
    }
    fail(Diagnostic(codes::stray_character, span(), std::move(message)).cured(std::move(cure)));
    emit(Kind::Sign, lexeme());
  }

  bool follows_token() const { return !tokens_.empty() && tokens_.back().span.end == begin_; }

  void skip_to_closing_quote() {
    for (std::size_t i = at_; i < text_.size() && text_[i] != '\n'; ++i) {
      const auto [code, size] = first_character(text_.substr(i));
      if (code != '"' && foreign_quotes.find(code) == std::u32string_view::npos) continue;
      at_ = i + size;
      return;
    }
  }

  /// Reported once a line, as pasted text has them between all its words.
  void odd_space(char32_t code) {
    if (follows_token()) tokens_.back().faulty = true;
    if (std::exchange(odd_space_line_, line_start_) == line_start_) return;
    const std::string_view what = code == 0xA0 || code == 0x202F ? "a non-breaking space"
                                  : is_invisible(code)           ? "an invisible character"
                                                                 : "a typographic space";
    diagnostics_.add(
        Diagnostic(codes::stray_character, span(),
                   fmt::format("there is {} here (U+{:04X})", what, static_cast<unsigned>(code)))
            .cured("use plain spaces on this line, and `_` to group digits"));
  }

  std::string_view text_;
  ir::FileId file_;
  Diagnostics& diagnostics_;
  std::vector<Token> tokens_;
  std::vector<Bracket> brackets_;
  std::size_t begin_ = 0;
  std::size_t at_ = 0;
  std::size_t line_start_ = 0;
  std::size_t odd_space_line_ = std::string_view::npos;
  std::uint32_t indent_ = 0;
  bool starts_line_ = true;
  bool faulty_ = false;
};

}  // namespace

bool Token::is_name() const {
  return kind == Kind::QuotedName || (kind == Kind::Word && !is_reserved(text));
}

std::string Token::unquoted() const {
  if (kind != Kind::QuotedName && kind != Kind::String) return std::string(text);
  std::string plain;
  for (std::size_t i = 1; i + 1 < text.size(); i += text[i] == text[0] ? 2 : 1) plain += text[i];
  return plain;
}

std::vector<Token> scan(const Sources& sources, ir::FileId file, Diagnostics& diagnostics) {
  return Scanner(sources, file, diagnostics).run();
}

std::optional<double> number_value(std::string_view text, int shift) {
  std::string digits(text);
  std::erase(digits, '_');
  if (shift != 0) {
    // Scaling the text keeps `1.1%` the very same number as `0.011`.
    const auto mark = std::min(digits.find_first_of("eE"), digits.size());
    const double exponent =
        mark < digits.size() ? std::strtod(digits.c_str() + mark + 1, nullptr) : 0;
    digits = fmt::format("{}e{:.0f}", digits.substr(0, mark), exponent + shift);
  }
  double value = 0;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  // Below the normal range a double loses digits.
  if (result.ec != std::errc() || (shift == 0 && value != 0 && value < 1e-307)) return std::nullopt;
  return value;
}

}  // namespace ftm::frontend::syntax
