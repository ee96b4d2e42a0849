#include "frontend/source/unicode.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace ftm::frontend {
namespace {

bool within(char32_t code, std::initializer_list<std::pair<char32_t, char32_t>> blocks) {
  return std::ranges::any_of(
      blocks, [&](const auto& block) { return block.first <= code && code <= block.second; });
}

}  // namespace

Character first_character(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return {};
  char32_t code = lead & (0x7FU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    if ((text[i] & 0xC0) != 0x80) return {};
    code = code << 6 | (text[i] & 0x3F);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  if (overlong || code > 0x10FFFF || within(code, {{0xD800, 0xDFFF}})) return {};
  return {code, size};
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> more) | (code >> (6 * more)));
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

int display_width(char32_t code) {
  if (code < 0x300) return 1;
  const bool combining = within(code, {{0x300, 0x36F},
                                       {0x483, 0x489},
                                       {0x591, 0x5BD},
                                       {0x610, 0x61A},
                                       {0x64B, 0x65F},
                                       {0x900, 0x902},
                                       {0x941, 0x948},
                                       {0x94D, 0x94D},
                                       {0xE31, 0xE31},
                                       {0xE34, 0xE3A},
                                       {0xE47, 0xE4E},
                                       {0x1AB0, 0x1AFF},
                                       {0x1DC0, 0x1DFF},
                                       {0x20D0, 0x20FF},
                                       {0x3099, 0x309A},
                                       {0xFE00, 0xFE0F},
                                       {0xFE20, 0xFE2F}});
  if (combining) return 0;
  const bool wide = within(code, {{0x1100, 0x115F},
                                  {0x2E80, 0x303E},
                                  {0x3041, 0xA4CF},
                                  {0xAC00, 0xD7A3},
                                  {0xF900, 0xFAFF},
                                  {0xFE30, 0xFE6F},
                                  {0xFF00, 0xFF60},
                                  {0xFFE0, 0xFFE6},
                                  {0x1F300, 0x1FAFF},
                                  {0x20000, 0x3FFFD}});
  return wide ? 2 : 1;
}

bool is_invisible(char32_t code) {
  return within(code, {{0, 0x1F},
                       {0x7F, 0x9F},
                       {0xAD, 0xAD},
                       {0x61C, 0x61C},
                       {0x200B, 0x200F},
                       {0x2028, 0x202E},
                       {0x2060, 0x206F},
                       {0xFEFF, 0xFEFF}});
}

bool is_word_character(char32_t code) {
  if (code < 0x80) {
    return ((code | 0x20) >= 'a' && (code | 0x20) <= 'z') || (code >= '0' && code <= '9') ||
           code == '_';
  }
  // Ordinals, micro, joiners, subscripts and letterlike signs lie among the punctuation.
  if (within(code, {{0xAA, 0xAA},
                    {0xB5, 0xB5},
                    {0xBA, 0xBA},
                    {0x200C, 0x200D},
                    {0x2080, 0x2089},
                    {0x2090, 0x209C},
                    {0x2126, 0x2139}})) {
    return true;
  }
  return !within(code, {{0x80, 0xBF},
                        {0xD7, 0xD7},
                        {0xF7, 0xF7},
                        {0x2DC, 0x2DC},
                        {0x37E, 0x37E},
                        {0x60C, 0x60C},
                        {0x61B, 0x61F},
                        {0x1680, 0x1680},
                        {0x2000, 0x2BFF},
                        {0x2E00, 0x2E7F},
                        {0x3000, 0x3004},
                        {0x3008, 0x3020},
                        {0xE000, 0xF8FF},
                        {0xFE10, 0xFE6F},
                        {0xFEFF, 0xFF20},
                        {0xFF3B, 0xFF40},
                        {0xFF5B, 0xFF65},
                        {0xFFE0, 0xFFFF},
                        {0x1F000, 0x1FAFF}});
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

}  // namespace ftm::frontend
