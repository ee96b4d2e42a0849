#include "frontend/syntax/flow.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "frontend/source/unicode.h"
#include "frontend/syntax/print.h"
#include "frontend/syntax/words.h"
#include "ir/error.h"
#include "ir/overloaded.h"

namespace ftm::frontend::syntax {
namespace {

std::string enclose(std::string_view text, char quote) {
  std::string out(1, quote);
  for (const char letter : text) out.append(letter == quote ? 2 : 1, letter);
  return out + quote;
}

/// The fewest digits that read back as `value`, with the point moved `shift` places to the right.
std::string number_text(double value, int shift) {
  if (value == 0) return "0";
  std::array<char, 32> buffer{};
  char* end = std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::scientific).ptr;
  char* mark = std::find(buffer.data(), end, 'e');
  std::string digits(buffer.data(), mark);
  std::erase(digits, '.');
  const int exponent = std::stoi(std::string(mark + 1, end)) + shift;
  if (exponent < -3 || exponent > 8) {
    if (digits.size() > 1) digits.insert(1, ".");
    return fmt::format("{}e{}", digits, exponent);
  }
  if (exponent < 0)
    return "0." + std::string(static_cast<std::size_t>(-exponent - 1), '0') + digits;
  const std::size_t whole = static_cast<std::size_t>(exponent) + 1;
  if (digits.size() > whole) digits.insert(whole, ".");
  if (digits.size() < whole) digits.resize(whole, '0');
  for (std::size_t at = whole; whole > 4 && at > 3;) digits.insert(at -= 3, "_");
  return digits;
}

template <class Enum, std::size_t Size>
std::string_view spelling(Enum value, const std::array<const char*, Size>& spellings) {
  return spellings.at(static_cast<std::size_t>(value));
}

}  // namespace

std::string quote_name(std::string_view name) {
  bool plain = !name.empty() && (name[0] < '0' || name[0] > '9') && !is_reserved(name);
  for (std::string_view rest = name; plain && !rest.empty();) {
    const auto [code, size] = first_character(rest);
    plain = size > 0 && is_word_character(code);
    rest.remove_prefix(size);
  }
  return plain ? std::string(name) : enclose(name, '`');
}

std::string quote_string(std::string_view text) { return enclose(text, '"'); }

Flow& Flow::operator<<(std::string_view text) {
  text_ += text;
  return *this;
}

Flow& Flow::operator<<(const Name& name) { return *this << quote_name(name.text); }

Flow& Flow::operator<<(const Expr& expr) {
  ++depth_;
  write(expr);
  --depth_;
  return *this;
}

Flow& Flow::operator<<(const std::vector<Argument>& arguments) {
  *this << "(";
  for (const Argument& argument : arguments) {
    if (&argument != arguments.data()) comma();
    if (argument.name) *this << *argument.name << ": ";
    *this << argument.value;
  }
  return *this << ")";
}

void Flow::may_break(std::string_view after) {
  text_ += after;
  breaks_.push_back({text_.size(), depth_});
  text_ += ' ';
}

Flow::Level Flow::level(const Expr& expr) {
  return ir::match(
      expr.form, [](const With&) { return Level::Qualified; },
      [](const Given&) { return Level::Qualified; }, [](const Range&) { return Level::Range; },
      [](const Logic& chain) {
        return std::array{Level::And, Level::Or, Level::Xor}.at(
            static_cast<std::size_t>(chain.connective));
      },
      [](const Not&) { return Level::Not; }, [](const Comparison&) { return Level::Comparison; },
      [](const Is&) { return Level::Comparison; },
      [](const Arithmetic& chain) {
        return chain.operators.at(0) <= Operator::Subtract ? Level::Sum : Level::Product;
      },
      [](const Negate&) { return Level::Negate; }, [](const Power&) { return Level::Power; },
      // So that `(3 h)^2` keeps its parentheses.
      [](const Number& number) { return number.unit ? Level::Power : Level::Atom; },
      [](const auto&) { return Level::Atom; });
}

void Flow::operand(const Expr& expr, Level least) {
  if (level(expr) < least) {
    *this << "(" << expr << ")";
  } else {
    *this << expr;
  }
}

void Flow::write(const Expr& expr) {
  const auto tighter = static_cast<Level>(
      std::min(static_cast<int>(level(expr)) + 1, static_cast<int>(Level::Atom)));
  ir::match(
      expr.form, [](const Invalid&) { throw ir::Bug("printing an invalid expression"); },
      [&](const Name& name) { *this << name; },
      [&](const Number& number) {
        *this << number_text(number.value, number.percent ? 2 : 0) << (number.percent ? "%" : "");
        if (number.unit) *this << " " << *number.unit;
      },
      [&](const Boolean& truth) { *this << (truth.value ? "true" : "false"); },
      [&](const String& string) { *this << quote_string(string.text); },
      [&](const List& list) { *this << "[" << list.items << "]"; },
      [&](const Range& range) {
        operand(*range.from, tighter);
        may_break(" ..");
        operand(*range.to, tighter);
        if (!range.step) return;
        *this << " step ";
        operand(**range.step, tighter);
      },
      [&](const Call& call) { *this << call.callee << call.arguments; },
      [&](const Index& index) {
        operand(*index.object, Level::Atom);
        if (index.index) {
          *this << "[" << **index.index << "]";
        } else {
          *this << "[*]";
        }
      },
      [&](const Field& field) {
        const bool is_number = field.object->as<Number>() != nullptr;
        if (is_number) *this << "(" << *field.object << ")";
        if (!is_number) operand(*field.object, Level::Atom);
        *this << "." << field.name;
      },
      [&](const Negate& negate) { (*this << "-").operand(*negate.operand, Level::Negate); },
      [&](const Not& negation) { (*this << "not ").operand(*negation.operand, Level::Not); },
      [&](const Power& power) {
        operand(*power.base, Level::Atom);
        (*this << "^").operand(*power.exponent, Level::Negate);
      },
      [&](const Arithmetic& chain) {
        for (std::size_t i = 0; i < chain.operands.size(); ++i) {
          if (i > 0)
            may_break(spelling(chain.operators[i - 1], std::array{" +", " -", " *", " /"}));
          operand(chain.operands[i], tighter);
        }
      },
      [&](const Comparison& comparison) {
        operand(*comparison.left, tighter);
        may_break(
            spelling(comparison.relation, std::array{" ==", " !=", " <", " <=", " >", " >="}));
        operand(*comparison.right, tighter);
      },
      [&](const Is& test) {
        operand(*test.fault, tighter);
        *this << " is " << test.phase;
      },
      [&](const Logic& chain) {
        for (const Expr& item : chain.operands) {
          if (&item != chain.operands.data()) {
            may_break(spelling(chain.connective, std::array{" and", " or", " xor"}));
          }
          operand(item, tighter);
        }
      },
      [&](const With& with) { *this << *with.value << " with " << with.settings; },
      [&](const Given& given) {
        *this << *given.value << " given (";
        for (const Observation& seen : given.evidence) {
          if (&seen != given.evidence.data()) comma();
          *this << seen.event << " at " << seen.time;
        }
        *this << ")";
      });
}

std::string Flow::wrapped(std::size_t indent) const {
  constexpr std::size_t width = 100;
  std::string out(indent, ' ');
  std::size_t start = 0;
  std::size_t margin = indent;
  for (auto next = breaks_.begin();
       margin + text_.size() - start > width && next != breaks_.end();) {
    // The outermost break in the line's second half, and of those the last.
    auto best = next;
    for (auto other = next; other != breaks_.end() && margin + other->at - start <= width;
         ++other) {
      if (other->depth <= best->depth || margin + best->at - start < width / 2) best = other;
    }
    margin = indent + 4;
    out.append(text_, start, best->at - start).append("\n").append(margin, ' ');
    start = best->at + 1;
    next = best + 1;
  }
  return out.append(text_, start);
}

std::string print(const Expr& expr) { return (Flow() << expr).one_line(); }

}  // namespace ftm::frontend::syntax
