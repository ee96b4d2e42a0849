#include "frontend/source/render.h"

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <tuple>

#include <fmt/core.h>

#include "frontend/source/unicode.h"

namespace ftm::frontend {
namespace {

std::string_view severity_name(Severity severity) {
  return severity == Severity::Error ? "error" : "warning";
}

/// Text as a terminal may show it: tabs are spaces, and nothing in it can steer the terminal.
struct Shown {
  std::string text;
  std::size_t width = 0;

  explicit Shown(std::string_view raw) {
    while (!raw.empty()) {
      const auto [code, size] = first_character(raw);
      if (code == '\t') {
        text += "    ";
        width += 4;
      } else {
        const char32_t safe = size == 0 || is_invisible(code) ? U'\uFFFD' : code;
        append_utf8(text, safe);
        width += static_cast<std::size_t>(display_width(safe));
      }
      raw.remove_prefix(std::max<std::size_t>(size, 1));
    }
  }
};

/// A line of source, and the columns to underline.
struct Excerpt {
  std::string text;
  std::size_t indent = 0;
  std::size_t width = 0;
};

/// Shows the first line of `span`; of a long line, only what is near the span's start.
Excerpt excerpt(const Sources& sources, ir::Span span, std::uint32_t line_number) {
  constexpr std::size_t longest = 160;
  constexpr std::size_t lead = 40;
  const ir::Span place = sources.line(span.file, line_number);
  const std::string_view line = sources.text(place);
  const auto boundary = [&](std::size_t at) {
    at = std::min(at, line.size());
    while (at < line.size() && (line[at] & 0xC0) == 0x80) ++at;
    return at;
  };
  const std::size_t begin = boundary(span.begin - place.begin);
  const std::size_t from = line.size() > longest && begin > 2 * lead ? boundary(begin - lead) : 0;
  const std::size_t to = line.size() > longest ? boundary(from + 3 * lead) : line.size();
  const std::size_t end = std::clamp(boundary(span.end - place.begin), begin, to);
  const std::string_view before = from > 0 ? "..." : "";
  return {fmt::format("{}{}{}", before, Shown(line.substr(from, to - from)).text,
                      to < line.size() ? "..." : ""),
          before.size() + Shown(line.substr(from, begin - from)).width,
          std::max<std::size_t>(1, Shown(line.substr(begin, end - begin)).width)};
}

class TextRenderer {
 public:
  TextRenderer(const Diagnostic& diagnostic, const Sources& sources, Colour colour)
      : diagnostic_(diagnostic),
        sources_(sources),
        colour_(colour),
        accent_(diagnostic.severity == Severity::Error ? "1;31" : "1;33") {}

  std::string render() {
    const std::vector<const Label*> labels = ordered_labels();
    for (const Label* label : labels) {
      margin_ = std::max(margin_, std::to_string(line_of(*label)).size());
    }
    out_ = paint(accent_,
                 fmt::format("{}[{}]", severity_name(diagnostic_.severity), diagnostic_.code->id)) +
           paint("1", ": " + Shown(diagnostic_.message).text) + '\n';
    const Label* previous = nullptr;
    for (const Label* label : labels) {
      show(*label, previous);
      previous = label;
    }
    for (const std::string& note : diagnostic_.notes) remark("note", note);
    if (!diagnostic_.cure.empty()) remark("help", diagnostic_.cure);
    return std::move(out_);
  }

 private:
  static constexpr std::string_view frame = "1;34";

  /// Those in the primary label's file first, and in the order of the text.
  std::vector<const Label*> ordered_labels() const {
    std::vector<const Label*> labels;
    if (diagnostic_.primary.span.known()) labels.push_back(&diagnostic_.primary);
    for (const Label& label : diagnostic_.secondary) labels.push_back(&label);
    std::ranges::sort(labels, {}, [&](const Label* label) {
      return std::tuple(label->span.file != diagnostic_.primary.span.file, label->span,
                        label != &diagnostic_.primary, label);
    });
    return labels;
  }

  std::uint32_t line_of(const Label& label) const {
    return sources_.position(label.span.file, label.span.begin).line;
  }

  std::string paint(std::string_view style, std::string_view text) const {
    return colour_ == Colour::On ? fmt::format("\x1B[{}m{}\x1B[0m", style, text)
                                 : std::string(text);
  }

  void row(std::string_view number, std::string_view text) {
    out_ += paint(frame, fmt::format("{:>{}} |", number, margin_));
    out_ += fmt::format("{}{}\n", text.empty() ? "" : " ", text);
  }

  void show(const Label& label, const Label* previous) {
    const std::uint32_t line = line_of(label);
    const bool new_file = previous == nullptr || previous->span.file != label.span.file;
    if (new_file) {
      const ir::Span primary = diagnostic_.primary.span;
      out_ += fmt::format(
          "{:{}}{} {}\n", "", margin_, paint(frame, previous == nullptr ? "-->" : ":::"),
          Shown(sources_.place(label.span.file == primary.file ? primary : label.span)).text);
      row("", "");
    } else if (line > line_of(*previous) + 1) {
      out_ += paint(frame, "...") + '\n';
    }
    Excerpt shown = excerpt(sources_, label.span, line);
    if (new_file || line != line_of(*previous) || shown.text != last_line_) {
      row(std::to_string(line), shown.text);
    }
    const bool primary = &label == &diagnostic_.primary;
    std::string marks(shown.width, primary ? '^' : '-');
    if (!label.text.empty()) marks += ' ' + Shown(label.text).text;
    row("", std::string(shown.indent, ' ') + paint(primary ? accent_ : frame, marks));
    last_line_ = std::move(shown.text);
  }

  void remark(std::string_view kind, std::string_view text) {
    out_ += fmt::format("{:{}} {} {}: ", "", margin_, paint(frame, "="), paint("1", kind));
    for (auto end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
      out_ += fmt::format("{}\n{:{}}", Shown(text.substr(0, end)).text, "", margin_ + 9);
      text.remove_prefix(end + 1);
    }
    out_ += Shown(text).text + '\n';
  }

  const Diagnostic& diagnostic_;
  const Sources& sources_;
  Colour colour_;
  std::string_view accent_;
  std::size_t margin_ = 1;
  std::string last_line_;
  std::string out_;
};

std::string json_string(std::string_view text) {
  std::string out = "\"";
  while (!text.empty()) {
    const auto [code, size] = first_character(text);
    if (size > 0 && (code < ' ' || code == '"' || code == '\\')) {
      out += code < ' ' ? fmt::format("\\u{:04x}", static_cast<unsigned>(code))
                        : std::string{'\\', text[0]};
    } else {
      append_utf8(out, size == 0 ? U'\uFFFD' : code);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out + '"';
}

void append_item(std::string& list, std::string_view item, std::string_view separator = ", ") {
  if (!list.empty()) list += separator;
  list += item;
}

std::string json_label(const Label& label, const Sources& sources) {
  const Position begin = sources.position(label.span.file, label.span.begin);
  const Position end = sources.position(label.span.file, label.span.end);
  return fmt::format(
      R"({{"file": {}, "line": {}, "column": {}, "end_line": {}, "end_column": {}, "text": {}}})",
      json_string(sources.path(label.span.file)), begin.line, begin.column, end.line, end.column,
      json_string(label.text));
}

std::string wrap_paragraphs(std::string_view text) {
  constexpr std::size_t width = 80;
  std::string out(text);
  std::size_t line_start = 0;
  std::size_t last_space = 0;
  for (std::size_t i = 0; i < out.size(); ++i) {
    if (out[i] == '\n') line_start = i + 1;
    if (out[i] == ' ') last_space = i;
    if (i >= line_start + width && last_space > line_start) {
      out[last_space] = '\n';
      line_start = last_space + 1;
    }
  }
  return out;
}

std::string indented_example(std::string_view heading, std::string_view text) {
  if (text.empty()) return {};
  std::string out = fmt::format("\n{}\n\n", heading);
  if (text.starts_with('\n')) text.remove_prefix(1);
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    out += fmt::format("{}{}\n", line.empty() ? "" : "    ", line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return out;
}

}  // namespace

std::string render_text(const Diagnostic& diagnostic, const Sources& sources, Colour colour) {
  return TextRenderer(diagnostic, sources, colour).render();
}

std::string render_text(const std::vector<Diagnostic>& diagnostics, const Sources& sources,
                        Colour colour) {
  // Counted apart, so that warnings cannot crowd out an error.
  constexpr std::size_t most = 50;
  std::size_t errors = 0;
  std::size_t warnings = 0;
  std::string out;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (++(diagnostic.severity == Severity::Error ? errors : warnings) > most) continue;
    out += render_text(diagnostic, sources, colour) + '\n';
  }
  if (errors > most) out += fmt::format("errors not shown: {}\n", errors - most);
  if (warnings > most) out += fmt::format("warnings not shown: {}\n", warnings - most);
  return out;
}

std::string render_json(const std::vector<Diagnostic>& diagnostics, const Sources& sources) {
  std::string objects;
  for (const Diagnostic& diagnostic : diagnostics) {
    std::string labels;
    if (diagnostic.primary.span.known()) labels = json_label(diagnostic.primary, sources);
    for (const Label& label : diagnostic.secondary) append_item(labels, json_label(label, sources));
    std::string notes;
    for (const std::string& note : diagnostic.notes) append_item(notes, json_string(note));
    append_item(
        objects,
        fmt::format(R"({{"code": "{}", "severity": "{}", "message": {}, "labels": [{}], )"
                    R"("notes": [{}], "cure": {}}})",
                    diagnostic.code->id, severity_name(diagnostic.severity),
                    json_string(diagnostic.message), labels, notes, json_string(diagnostic.cure)),
        ",\n ");
  }
  return '[' + objects + ']';
}

std::string render_explanation(const Code& code) {
  return fmt::format("{}: {}\n\n{}\n{}{}", code.id, code.title, wrap_paragraphs(code.explanation),
                     indented_example("For example:", code.bad),
                     indented_example("Mended:", code.mended));
}

}  // namespace ftm::frontend
