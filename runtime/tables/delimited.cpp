#include "runtime/tables/delimited.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace ftm::runtime::tables {
namespace {

constexpr std::size_t stride = 64;
/// Small enough to stay in the processor's cache between reading and cutting.
constexpr std::size_t text_block = std::size_t{1} << 17;

/// A bit for each of `stride` bytes.
struct Marks {
  std::uint64_t separators = 0;
  std::uint64_t line_ends = 0;
  std::uint64_t quotes = 0;
};

Marks marks_at(const char* text, char separator) {
  Marks marks;
#ifdef __SSE2__
#pragma GCC unroll 4
  for (std::size_t i = 0; i < stride; i += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text + i));
    const auto are = [bytes](char wanted) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)); };
    const auto bits = [i](__m128i hits) {
      return static_cast<std::uint64_t>(static_cast<unsigned>(_mm_movemask_epi8(hits))) << i;
    };
    marks.separators |= bits(are(separator));
    marks.line_ends |= bits(_mm_or_si128(are('\n'), are('\r')));
    marks.quotes |= bits(are('"'));
  }
#else
  for (std::size_t i = 0; i < stride; ++i) {
    marks.separators |= std::uint64_t{text[i] == separator} << i;
    marks.line_ends |= std::uint64_t{text[i] == '\n' || text[i] == '\r'} << i;
    marks.quotes |= std::uint64_t{text[i] == '"'} << i;
  }
#endif
  return marks;
}

/// Follows quotes through the strides of a line.
class QuoteTracker {
 public:
  /// Takes the quoted separators out of `marks`. False unless each pair of quotes is a whole cell.
  bool follow(Marks& marks, std::uint64_t in_line) {
    const std::uint64_t quotes = marks.quotes & in_line;
    if ((quotes | inside_ | after_closing_) != 0) {
      seen_ = true;
      std::uint64_t inside = quotes ^ inside_;
      for (unsigned shift = 1; shift < stride; shift *= 2) inside ^= inside << shift;
      marks.separators &= ~inside;
      const std::uint64_t closing = quotes & ~inside;
      const std::uint64_t stray =
          (quotes & inside & ~(marks.separators << 1 | at_cell_start_)) |
          ((closing << 1 | after_closing_) & ~(marks.separators | marks.line_ends)) |
          (marks.line_ends & inside & in_line);
      if (stray != 0) return false;
      inside_ = inside >> 63;
      after_closing_ = closing >> 63;
    }
    at_cell_start_ = marks.separators >> 63;
    return true;
  }

  bool seen() const { return seen_; }

 private:
  /// Of the first byte of the next stride.
  std::uint64_t inside_ = 0;
  std::uint64_t after_closing_ = 0;
  std::uint64_t at_cell_start_ = 1;
  bool seen_ = false;
};

bool ends_line(char byte) { return byte == '\n' || byte == '\r'; }

}  // namespace

Delimited::Delimited(Decoder decoder, bool cells_span_lines)
    : decoder_(std::move(decoder)),
      cells_span_lines_(cells_span_lines),
      text_(stride + 1, '\n'),
      starts_(most_columns + stride + 2) {}

bool Delimited::fill() {
  if (ended_) return false;
  if (!keeps_all_) {
    size_ -= at_.offset;
    std::memmove(text_.data(), text_.data() + std::exchange(at_.offset, 0), size_);
  }
  text_.resize(std::max(text_.size(), size_ + text_block + stride + 1));
  const std::size_t fresh = decoder_.read(text_.data() + size_, text_block);
  size_ += fresh;
  text_[size_] = '\n';
  ended_ = fresh == 0;
  return !ended_;
}

void Delimited::pass_line_end(std::size_t at, std::uint64_t lines) {
  at_ = {std::min(at + 1, size_), at_.line + lines, text_[at] == '\r'};
}

bool Delimited::next(Row& row) {
  while (true) {
    if (at_.offset == size_ && !fill()) return false;
    if (std::exchange(at_.after_return, false) && text_[at_.offset] == '\n') {
      ++at_.offset;
      continue;
    }
    Cut cut = cut_in_place(row);
    if (cut == Cut::Irregular) cut = cut_with_care(row);
    if (cut == Cut::Done) return true;
    if (size_ - at_.offset > longest_row) {
      row = {.line = at_.line, .flaw = "the line is longer than 1 MB"};
      skip_long_line();
      return true;
    }
    fill();
  }
}

void Delimited::skip_long_line() {
  if (keeps_all_) {
    throw TableError(TableError::Kind::PastLimit, {decoder_.name(), {}, at_.line},
                     "the line is longer than 1 MB", "check that this file is a table");
  }
  do {
    while (!ends_line(text_[at_.offset])) ++at_.offset;
  } while (at_.offset == size_ && fill());
  pass_line_end(at_.offset, 1);
}

Delimited::Cut Delimited::cut_in_place(Row& row) {
  const char* const line = text_.data() + at_.offset;
  std::uint32_t* const starts = starts_.data();
  std::size_t cells = 0;
  QuoteTracker quotes;
  for (std::uint32_t at = 0; cells < most_columns; at += stride) {
    Marks marks = marks_at(line + at, separator_);
    const std::uint64_t in_line = marks.line_ends ^ (marks.line_ends - 1);
    if (!quotes.follow(marks, in_line)) break;
    for (auto rest = marks.separators & in_line & ~marks.line_ends; rest != 0; rest &= rest - 1) {
      starts[++cells] = at + static_cast<std::uint32_t>(std::countr_zero(rest)) + 1;
    }
    if (marks.line_ends == 0) continue;
    const std::uint32_t length = at + static_cast<std::uint32_t>(std::countr_zero(marks.line_ends));
    if (at_.offset + length == size_ && !ended_) return Cut::NeedsMore;
    starts[++cells] = length + 1;
    row = {line, starts, cells, at_.line, quotes.seen()};
    pass_line_end(at_.offset + length, 1);
    return Cut::Done;
  }
  return Cut::Irregular;
}

Delimited::Cut Delimited::give_up_line(Row& row, std::string_view flaw) {
  std::size_t at = at_.offset;
  while (!ends_line(text_[at])) ++at;
  if (at == size_ && !ended_) return Cut::NeedsMore;
  unquoted_.clear();
  unquoted_.append({text_.data() + at_.offset, at - at_.offset});
  unquoted_.end_cell();
  row = unquoted_.row(at_.line);
  row.flaw = flaw;
  pass_line_end(at, 1);
  return Cut::Done;
}

/// From an opening quote to past the closing one. Irregular if there seems to be none.
Delimited::Cut Delimited::cut_quoted(std::size_t& at, std::uint64_t& lines) {
  bool swallows = false;
  for (++at;; ++at) {
    if (at - at_.offset > longest_row) return Cut::Irregular;
    if (at == size_ || (text_[at] == '"' && at + 1 == size_ && !ended_)) {
      return ended_ || size_ - at_.offset > longest_row ? Cut::Irregular : Cut::NeedsMore;
    }
    const char byte = text_[at];
    if (byte == '"' && text_[++at] != '"') break;
    if (ends_line(byte) && !cells_span_lines_) return Cut::Irregular;
    if (byte == '\n' || (byte == '\r' && text_[at + 1] != '\n')) ++lines;
    swallows = swallows || ends_line(byte) || byte == separator_;
    unquoted_.append({&byte, 1});
  }
  // Text after the quote shows that this one opens another cell, and ours was never closed.
  std::size_t after = at;
  while (text_[after] == ' ') ++after;
  const bool ends_cell = text_[after] == separator_ || ends_line(text_[after]);
  return ends_cell || !swallows ? Cut::Done : Cut::Irregular;
}

Delimited::Cut Delimited::cut_with_care(Row& row) {
  unquoted_.clear();
  std::uint64_t lines = 1;
  for (std::size_t at = at_.offset;; ++at) {
    while (text_[at] == ' ') ++at;
    // Spreadsheets keep the zeros of `="007"`.
    if (text_[at] == '=' && text_[at + 1] == '"') ++at;
    if (text_[at] == '"') {
      const Cut cut = cut_quoted(at, lines);
      if (cut == Cut::Irregular) return give_up_line(row, "a quote is never closed");
      if (cut == Cut::NeedsMore) return cut;
    }
    const std::size_t from = at;
    while (text_[at] != separator_ && !ends_line(text_[at])) ++at;
    if (at == size_ && !ended_) return Cut::NeedsMore;
    unquoted_.append({text_.data() + from, at - from});
    unquoted_.end_cell();
    if (unquoted_.cells() > most_columns) return give_up_line(row, "more than 16384 cells");
    if (!ends_line(text_[at])) continue;
    row = unquoted_.row(at_.line);
    pass_line_end(at, lines);
    return Cut::Done;
  }
}

}  // namespace ftm::runtime::tables
