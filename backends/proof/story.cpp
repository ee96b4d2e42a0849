#include "backends/proof/story.h"

#include <fmt/core.h>

namespace ftm::proof {
namespace {

constexpr std::size_t most_lines = 40;
constexpr std::size_t most_clauses = 12;

std::string subject_of(const std::string& name) { return name.substr(0, name.rfind('.')); }

std::string clause_for(const ir::Network& network, const paths::Note& note) {
  if (note.is_reward) {
    const std::string& name = network.rewards[note.id].name;
    return name.ends_with(".fired") ? fmt::format("`{}` fires", subject_of(name)) : "";
  }
  const ir::Variable& variable = network.variables[note.id];
  const auto index = static_cast<std::size_t>(note.to - variable.min);
  if (index >= variable.captions.size() || variable.captions[index].empty() ||
      variable.name.ends_with(".reached")) {
    return "";
  }
  return fmt::format("`{}` {}", subject_of(variable.name), variable.captions[index]);
}

std::string sentence_for(const ir::Network& network, const std::vector<paths::Note>& notes) {
  std::string sentence;
  std::size_t clauses = 0;
  for (const paths::Note& note : notes) {
    const std::string clause = clause_for(network, note);
    if (clause.empty()) continue;
    if (++clauses > most_clauses) return sentence + ", ...";
    sentence += (sentence.empty() ? "" : ", ") + clause;
  }
  return sentence;
}

}  // namespace

std::vector<std::string> tell(const ir::Network& network, const Finding& finding) {
  std::vector<std::string> sentences;
  for (const std::vector<paths::Note>& notes : finding.trace) {
    sentences.push_back(sentence_for(network, notes));
  }
  std::vector<std::string> lines;
  if (!sentences[0].empty()) lines.push_back("at the start: " + sentences[0]);
  for (std::size_t first = 1, end = 1; first < sentences.size(); first = end) {
    do {
      ++end;
    } while (end < sentences.size() && end != finding.loop && sentences[end] == sentences[first]);
    lines.push_back(fmt::format("step {}: {}{}", first,
                                sentences[first].empty() ? "time passes" : sentences[first],
                                end - first > 1 ? fmt::format(" ({} times)", end - first) : ""));
  }
  if (lines.size() > most_lines) {
    lines.erase(lines.begin() + most_lines / 2, lines.end() - most_lines / 2);
    lines.insert(lines.begin() + most_lines / 2, "...");
  }
  return lines;
}

std::string marking_of(const ir::Network& network, const Finding& finding) {
  std::string marking;
  for (ir::VariableId id = 0; id < network.variables.size(); ++id) {
    const std::string& name = network.variables[id].name;
    if (!name.ends_with(".tokens") || finding.values[id] == 0) continue;
    marking += fmt::format("{}{} in `{}`", marking.empty() ? "" : ", ", finding.values[id],
                           subject_of(name));
  }
  return marking;
}

}  // namespace ftm::proof
