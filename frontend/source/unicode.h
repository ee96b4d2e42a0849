#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ftm::frontend {

struct Character {
  char32_t code = 0;
  /// In bytes; 0 if the text does not start with well-formed UTF-8.
  std::size_t size = 0;
};

Character first_character(std::string_view text);

void append_utf8(std::string& text, char32_t code);

/// The columns that a terminal gives it: 0, 1 or 2.
int display_width(char32_t code);

/// Controls, and marks that take no room or turn the direction of writing.
bool is_invisible(char32_t code);

/// Whether it can be part of a plain name: `_`, a digit, or a letter or mark of any script.
bool is_word_character(char32_t code);

/// Only ASCII letters change.
std::string lower_case(std::string_view text);

}  // namespace ftm::frontend
