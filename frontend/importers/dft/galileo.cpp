#include <algorithm>
#include <array>
#include <span>

#include <fmt/core.h>

#include "frontend/importers/dft/tree.h"
#include "frontend/importers/formula.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend::importers::dft {
namespace {

struct Word {
  std::string_view text;
  ir::Span span;
  bool quoted = false;
  bool starts_line = false;

  bool is(std::string_view keyword) const { return !quoted && lower_case(text) == keyword; }
  Name name() const { return {std::string(text), span}; }
};

struct GateWord {
  std::string_view word;
  Kind kind;
};

constexpr auto gate_words = std::to_array<GateWord>({
    {"and", Kind::And},
    {"or", Kind::Or},
    {"pand", Kind::PriorityAnd},
    {"pand-incl", Kind::PriorityAnd},
    {"pand<=", Kind::PriorityAnd},
    {"pand-excl", Kind::PriorityAnd},
    {"pand<", Kind::PriorityAnd},
    {"por", Kind::PriorityOr},
    {"por-incl", Kind::PriorityOr},
    {"por<=", Kind::PriorityOr},
    {"por-excl", Kind::PriorityOr},
    {"por<", Kind::PriorityOr},
    {"wsp", Kind::Spare},
    {"csp", Kind::Spare},
    {"hsp", Kind::Spare},
    {"spare", Kind::Spare},
    {"seq", Kind::Sequence},
    {"mutex", Kind::Mutex},
    {"fdep", Kind::Dependency},
    {"ru", Kind::RepairUnit},
    {"ru_f", Kind::RepairUnit},
});

bool is_whole(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

class GalileoReader {
 public:
  GalileoReader(std::string_view text, ir::FileId file, Draft& draft)
      : text_(text), tree_{file}, draft_(draft) {}

  Tree read() {
    std::vector<Word> words;
    for (skip_space(); at_ < text_.size(); skip_space()) {
      if (text_[at_] != ';') {
        words.push_back(word());
        continue;
      }
      ++at_;
      if (!words.empty()) draft_.attempt([&] { statement(words); });
      words.clear();
    }
    if (!words.empty()) lacks_semicolon(words.back());
    return std::move(tree_);
  }

 private:
  ir::Span span(std::size_t begin, std::size_t end) const {
    return {tree_.file, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
  }

  bool at(std::string_view text) const { return text_.substr(at_).starts_with(text); }

  [[noreturn]] void lacks_semicolon(const Word& last) const {
    refuse(codes::malformed_tree, span(last.span.end, last.span.end),
           "this statement does not end with `;`");
  }

  void skip_space() {
    while (at_ < text_.size()) {
      if (at("//")) {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (at("/*")) {
        const auto end = text_.find("*/", at_ + 2);
        if (end == std::string_view::npos) {
          refuse(codes::malformed_tree, span(at_, at_ + 2), "this comment is never closed");
        }
        at_ = end + 2;
      } else if (static_cast<unsigned char>(text_[at_]) <= ' ') {
        new_line_ |= text_[at_++] == '\n';
      } else {
        return;
      }
    }
  }

  /// `=` is a word of its own, but for the one in `pand<=`.
  Word word() {
    const std::size_t begin = at_++;
    const bool starts_line = std::exchange(new_line_, false);
    if (text_[begin] == '"') {
      at_ = text_.find_first_of("\"\n", at_);
      if (at_ == std::string_view::npos || text_[at_] != '"') {
        refuse(codes::malformed_tree, span(begin, begin + 1),
               "this name is not closed on its line");
      }
      ++at_;
      return {text_.substr(begin + 1, at_ - begin - 2), span(begin, at_), true, starts_line};
    }
    while (text_[begin] != '=' && at_ < text_.size() &&
           static_cast<unsigned char>(text_[at_]) > ' ' && !at(";") && !at("\"") && !at("//") &&
           !at("/*") && (!at("=") || text_[at_ - 1] == '<')) {
      ++at_;
    }
    return {text_.substr(begin, at_ - begin), span(begin, at_), false, starts_line};
  }

  static const GateWord* gate_word(const Word& word) {
    const auto* found = std::ranges::find(gate_words, lower_case(word.text), &GateWord::word);
    return word.quoted || found == gate_words.end() ? nullptr : found;
  }

  /// A statement may go on over several lines, but not into one that is plainly the next.
  void check_ends(std::span<const Word> words) const {
    for (std::size_t i = 2; i + 1 < words.size(); ++i) {
      const bool has_attribute = i + 2 < words.size() && words[i + 2].is("=");
      const bool is_next = gate_word(words[i + 1]) != nullptr || has_attribute ||
                           (words[i].quoted && !words[i + 1].quoted);
      if (words[i].starts_line && is_next && !words[i - 1].is("=")) lacks_semicolon(words[i - 1]);
    }
  }

  void statement(std::span<const Word> words) {
    check_ends(words);
    if (words.size() < 2) {
      refuse(codes::malformed_tree, words[0].span, "this statement is incomplete",
             R"(write as in `"T" or "A" "B";` or `"A" lambda=1e-4;`)");
    }
    if (words[0].is("toplevel") && words.size() == 2) {
      if (tree_.top) refuse_twice("toplevel", words[1].span, tree_.top->span);
      tree_.top = words[1].name();
    } else if (words[0].is("param") && words.size() == 2) {
      tree_.parameters.push_back({words[1].name()});
    } else if (words[0].is("param") && words.size() == 4 && words[2].is("=")) {
      const Word& value = words[3];
      tree_.parameters.push_back(
          {words[1].name(), number(value.span, read_number(value.text, value.span))});
    } else {
      tree_.elements.push_back(element(words));
    }
  }

  static Element element(std::span<const Word> words) {
    Element made{words[0].name(), words[0].name(), Kind::Basic, words[1].span};
    const bool assigns = words.size() > 3 && words[2].is("=");
    if (assigns && !words[1].is("pdep")) {
      for (words = words.subspan(1); !words.empty(); words = words.subspan(3)) {
        if (words.size() < 3 || !words[1].is("=")) {
          refuse(codes::malformed_tree, words[0].span, "expected an attribute, such as `dorm=0.5`");
        }
        // The value of `aph` is a file's name.
        made.attributes.push_back(
            {{lower_case(words[0].text), words[0].span},
             words[0].is("aph") ? Expr{} : read_formula(words[2].text, words[2].span)});
      }
      return made;
    }
    for (const Word& input : words.subspan(assigns ? 4 : 2)) made.inputs.push_back(input.name());
    if (assigns) {
      made.kind = Kind::Dependency;
      made.value = read_formula(words[3].text, words[3].span);
    } else {
      read_kind(words[1], made);
    }
    return made;
  }

  static void read_kind(const Word& word, Element& element) {
    const std::string text = lower_case(word.text);
    if (const GateWord* gate = gate_word(word)) {
      element.kind = gate->kind;
      element.strict = text.ends_with("<") || text.ends_with("-excl");
      element.hot = text == "hsp";
      return;
    }
    const auto value = [&](std::string_view digits) {
      return number(word.span, read_number(digits, word.span));
    };
    const auto letters = std::min(text.find_first_not_of("0123456789"), text.size());
    const auto digits = std::min(text.find_first_of("0123456789.", letters), text.size());
    const std::string before = text.substr(0, letters);
    const std::string middle = text.substr(letters, digits - letters);
    const std::string after = text.substr(digits);
    if ((middle == "vot" && before.empty() && is_whole(after)) ||
        (middle == "of" && is_whole(before) && is_whole(after))) {
      element.kind = Kind::Vote;
      element.value = value(middle == "of" ? before : after);
      if (middle == "of" && literal(value(after)) != static_cast<double>(element.inputs.size())) {
        refuse(codes::wrong_value_in_tree, word.span,
               fmt::format("this `{}` gate has {} inputs", word.text, element.inputs.size()));
      }
    } else if ((middle == "insp" || middle == "rep") && !after.empty()) {
      element.kind = middle == "rep" ? Kind::Replacement : Kind::Inspection;
      element.value = value(after);
      if (!before.empty() && literal(value(before)) != 0.0) element.stages = value(before);
    } else if (text == "sand" || text == "ru_p" || text == "ru_nd") {
      refuse(codes::unsupported_in_tree, word.span, fmt::format("`{}` is not supported", text),
             text == "sand" ? "use `and` with `seq`" : "`ru` repairs in the order of failure");
    } else {
      std::vector<std::string_view> known;
      known.reserve(gate_words.size());
      for (const GateWord& gate : gate_words) known.push_back(gate.word);
      refuse(codes::malformed_tree, word.span, fmt::format("`{}` is not a kind of gate", word.text),
             did_you_mean(text, known));
    }
  }

  std::string_view text_;
  Tree tree_;
  Draft& draft_;
  std::size_t at_ = 0;
  bool new_line_ = true;
};

}  // namespace

Tree read_galileo(const Sources& sources, ir::FileId file, Draft& draft) {
  return GalileoReader(sources.text(file), file, draft).read();
}

}  // namespace ftm::frontend::importers::dft
