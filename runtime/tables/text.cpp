#include "runtime/tables/text.h"

#include <algorithm>
#include <array>

#include "runtime/tables/utf8.h"

namespace ftm::runtime::tables {
namespace {

bool is_blank(char32_t letter) {
  return letter <= ' ' || letter == 0xA0 || (letter >= 0x2000 && letter <= 0x200F) ||
         letter == 0x202F || letter == 0x2060 || letter == 0x3000 || letter == 0xFEFF;
}

/// For the Latin, Greek and Cyrillic alphabets.
char32_t small_letter(char32_t letter) {
  const auto within = [letter](char32_t from, char32_t to) {
    return letter >= from && letter <= to;
  };
  if (within('A', 'Z') || (within(0xC0, 0xDE) && letter != 0xD7) || within(0x391, 0x3AB) ||
      within(0x410, 0x42F)) {
    return letter + 32;
  }
  if (within(0x400, 0x40F)) return letter + 80;
  if (within(0x100, 0x137) || within(0x14A, 0x177)) return letter | 1;
  if (within(0x139, 0x148) || within(0x179, 0x17E)) return letter + (letter & 1);
  return letter == 0x3C2 ? 0x3C3 : letter;
}

/// Letters that Unicode can also write as a plain letter and an accent.
struct Accented {
  char32_t accent;
  std::u32string_view letters;
  std::string_view bases;
};

constexpr auto accented = std::to_array<Accented>({
    {0x300, U"àèìòù", "aeiou"},
    {0x301, U"áéíóúýćńśź", "aeiouycnsz"},
    {0x302, U"âêîôû", "aeiou"},
    {0x303, U"ãñõ", "ano"},
    {0x308, U"äëïöüÿ", "aeiouy"},
    {0x30A, U"åů", "au"},
    {0x30C, U"čďěňřšťž", "cdenrstz"},
    {0x327, U"çş", "cs"},
    {0x328, U"ąę", "ae"},
});

void append_folded(std::string& text, char32_t letter) {
  // Japanese and Chinese keyboards have wide forms of the ASCII letters.
  if (letter > 0xFF00 && letter <= 0xFF5E) letter -= 0xFEE0;
  letter = small_letter(letter);
  if (letter == U'ß') {
    text += "ss";
    return;
  }
  if (letter >= 0x2010 && letter <= 0x2015) letter = '-';
  for (std::size_t i = 0; letter >= 0xE0 && i < accented.size(); ++i) {
    if (const auto at = accented[i].letters.find(letter); at != std::u32string_view::npos) {
      text += accented[i].bases[at];
      letter = accented[i].accent;
    }
  }
  append_utf8(text, letter);
}

}  // namespace

std::string_view without_spaces_around(std::string_view text) {
  std::size_t begin = text.size();
  std::size_t end = text.size();
  for (std::size_t at = 0; at < text.size();) {
    const Letter letter = first_letter(text.substr(at));
    const std::size_t after = at + std::max<std::size_t>(letter.size, 1);
    if (!is_blank(letter.code)) {
      begin = std::min(begin, at);
      end = after;
    }
    at = after;
  }
  return text.substr(begin, end - begin);
}

std::string folded(std::string_view text) {
  std::string result;
  for (text = trimmed(text); !text.empty();) {
    const Letter letter = first_letter(text);
    text.remove_prefix(std::max<std::size_t>(letter.size, 1));
    if (!is_blank(letter.code)) {
      append_folded(result, letter.code);
    } else if (!result.ends_with(' ')) {
      result += ' ';
    }
  }
  return result;
}

std::string column_key(std::string_view name) {
  std::string key = folded(name);
  std::erase_if(key, [](char byte) { return byte == ' ' || byte == '_' || byte == '-'; });
  return key;
}

bool fits_pattern(std::string_view text, std::string_view pattern) {
  std::size_t at = 0;
  std::size_t in_pattern = 0;
  std::size_t after_star = 0;
  std::size_t star_ends = 0;
  while (at < text.size()) {
    const bool more = in_pattern < pattern.size();
    if (more && pattern[in_pattern] == '*') {
      after_star = ++in_pattern;
      star_ends = at;
    } else if (more && pattern[in_pattern] == '?') {
      at += std::max<std::size_t>(first_letter(text.substr(at)).size, 1);
      ++in_pattern;
    } else if (more && pattern[in_pattern] == text[at]) {
      ++at;
      ++in_pattern;
    } else if (after_star > 0) {
      in_pattern = after_star;
      at = ++star_ends;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', in_pattern) == std::string_view::npos;
}

std::string quoted_cell(std::string_view text) {
  constexpr std::size_t longest = 48;
  std::string shown = "`";
  while (!text.empty() && shown.size() <= longest) {
    const Letter letter = first_letter(text);
    const bool is_control = letter.code < ' ' || (letter.code >= 0x7F && letter.code < 0xA0);
    append_utf8(shown, is_control ? U' ' : letter.code);
    text.remove_prefix(std::max<std::size_t>(letter.size, 1));
  }
  return shown + (text.empty() ? "`" : "...`");
}

}  // namespace ftm::runtime::tables
