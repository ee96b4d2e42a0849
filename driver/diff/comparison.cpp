#include "driver/diff/comparison.h"

#include <algorithm>

#include <fmt/core.h>

#include "driver/output/grid.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver::diff {
namespace {

bool has_moved(const Move& move) { return move.kind >= Move::Kind::Moved; }

std::string summary_of(const Comparison& comparison) {
  std::size_t all = 0;
  std::size_t moved = 0;
  std::size_t broken = 0;
  std::size_t mended = 0;
  for (const StudyMoves& study : comparison.studies) {
    all += study.moves.size();
    moved += std::ranges::count_if(study.moves, has_moved);
    broken += std::ranges::count(study.moves, Move::Kind::Broken, &Move::kind);
    mended += std::ranges::count(study.moves, Move::Kind::Mended, &Move::kind);
  }
  const std::size_t changes = comparison.changes.size();
  return joined({changes == 0 ? "no statement changed its meaning"
                              : counted(changes, "statement") + " changed",
                 all == 0 ? "" : fmt::format("{} of {} moved", moved, counted(all, "result")),
                 broken == 0 ? "" : counted(broken, "requirement") + " newly not met",
                 mended == 0 ? "" : counted(mended, "requirement") + " newly met"});
}

/// A long table keeps only what has moved.
std::vector<const Move*> rows_to_show(const StudyMoves& study) {
  constexpr std::size_t longest_whole = 40;
  std::vector<const Move*> rows;
  for (const Move& move : study.moves) {
    if (study.moves.size() <= longest_whole || has_moved(move)) rows.push_back(&move);
  }
  return rows;
}

std::string left_out(const StudyMoves& study, std::size_t shown) {
  return shown == study.moves.size()
             ? ""
             : counted(study.moves.size() - shown, "other result") + " did not move.\n";
}

bool has_scenarios(const StudyMoves& study) {
  return std::ranges::any_of(study.moves, [](const Move& move) { return !move.scenario.empty(); });
}

std::string_view verb_of(const Change& change) {
  return change.is_added ? "added" : change.is_removed ? "removed" : "changed";
}

Style style_of(Move::Kind kind) {
  if (kind == Move::Kind::Broken) return Style::Bad;
  if (kind == Move::Kind::Mended) return Style::Good;
  return kind >= Move::Kind::Moved ? Style::Bold : Style::Dim;
}

std::string text_table(const StudyMoves& study, bool colour) {
  const bool labelled = has_scenarios(study);
  Grid grid;
  Grid::Line header{"", "old", "new", "change"};
  if (labelled) header.insert(header.begin(), "");
  grid.add_header(std::move(header));
  const std::vector<const Move*> rows = rows_to_show(study);
  for (const Move* move : rows) {
    Grid::Line line{move->name, move->before, move->after, {move->remark, style_of(move->kind)}};
    if (labelled) line.insert(line.begin(), move->scenario);
    grid.add(std::move(line));
  }
  const std::string rest = left_out(study, rows.size());
  return (rows.empty() ? "" : grid.render(colour)) + (rest.empty() ? "" : "  " + rest);
}

/// A code span, in which nothing is markup. In a table, a `|` would end the cell even there.
std::string code_span(const std::string& text, bool in_table = true) {
  if (text.empty()) return "";
  std::string fence = "`";
  while (text.find(fence) != std::string::npos) fence += '`';
  std::string inner;
  for (const char letter : styled(text, Style::Plain, false)) {
    inner += letter == '|' && in_table ? "\\|" : std::string(1, letter);
  }
  return fmt::format("{0}{1}{2}{1}{0}", fence, fence.size() > 1 ? " " : "", inner);
}

std::string code_lines(std::vector<std::string> lines) {
  for (std::string& line : lines) line = code_span(line);
  return joined(lines, "<br>");
}

std::string markdown_table(const StudyMoves& study) {
  const bool labelled = has_scenarios(study);
  const std::vector<const Move*> rows = rows_to_show(study);
  std::string text = fmt::format("{}| Result | Old | New | Change |\n{}| --- | --- | --- | --- |\n",
                                 labelled ? "| Scenario " : "", labelled ? "| --- " : "");
  for (const Move* move : rows) {
    if (labelled) text += "| " + code_span(move->scenario) + " ";
    text += fmt::format("| {0} | {1} | {2} | {3}{4}{3} |\n", code_span(move->name), move->before,
                        move->after, has_moved(*move) ? "**" : "", move->remark);
  }
  const std::string rest = left_out(study, rows.size());
  return joined({rows.empty() ? "" : text, rest}, "\n");
}

}  // namespace

std::string to_text(const Comparison& comparison, bool colour) {
  std::string text = fmt::format("{}: {}\n", styled(comparison.title, Style::Bold, colour),
                                 summary_of(comparison));
  if (!comparison.changes.empty()) text += "\n";
  for (const Change& change : comparison.changes) {
    const std::string heading = joined({change.kind, change.subject, change.where}, " ");
    text += fmt::format("{} {}\n", verb_of(change), styled(heading, Style::Bold, colour));
    for (const std::string& line : change.before)
      text += styled("  - " + line, Style::Bad, colour) + "\n";
    for (const std::string& line : change.after)
      text += styled("  + " + line, Style::Good, colour) + "\n";
  }
  for (const StudyMoves& study : comparison.studies) {
    text += fmt::format("\n{}\n\n{}", styled(study.heading, Style::Bold, colour),
                        text_table(study, colour));
  }
  if (!comparison.notes.empty()) text += "\n";
  for (const std::string& note : comparison.notes) text += "note: " + note + "\n";
  return text;
}

std::string to_markdown(const Comparison& comparison) {
  std::string text =
      fmt::format("### {}: {}\n", code_span(comparison.title, false), summary_of(comparison));
  if (!comparison.changes.empty()) text += "\n| Statement | Old | New |\n| --- | --- | --- |\n";
  for (const Change& change : comparison.changes) {
    const std::string heading =
        joined({change.kind, code_span(change.subject), code_span(change.where)}, " ");
    text += fmt::format("| {} {} | {} | {} |\n", verb_of(change), heading,
                        code_lines(change.before), code_lines(change.after));
  }
  for (const StudyMoves& study : comparison.studies) {
    text += fmt::format("\n#### {}\n\n{}", code_span(study.heading, false), markdown_table(study));
  }
  for (const std::string& note : comparison.notes) text += "\nNote: " + note + ".\n";
  return text;
}

}  // namespace ftm::driver::diff
