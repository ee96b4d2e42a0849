#include "backends/export/names.h"

#include <algorithm>

#include <fmt/core.h>

namespace ftm::exports {
namespace {

/// UPPAAL's limit is far above this, and nobody reads more.
constexpr std::size_t longest_identifier = 120;

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::string lower_case(std::string text) {
  for (char& c : text) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return text;
}

}  // namespace

Identifiers::Identifiers(std::string_view reserved) {
  while (!reserved.empty()) {
    const std::size_t length = std::min(reserved.find(' '), reserved.size());
    taken_.emplace(lower_case(std::string(reserved.substr(0, length))), 1);
    reserved.remove_prefix(std::min(length + 1, reserved.size()));
  }
}

std::string Identifiers::make(std::string_view name) {
  std::string stem;
  for (const char c : name.substr(0, longest_identifier)) {
    if (is_letter(c) || (c >= '0' && c <= '9')) {
      stem += c;
    } else if (!stem.empty() && stem.back() != '_') {
      stem += '_';
    }
  }
  if (stem.ends_with('_')) stem.pop_back();
  if (stem.empty() || !is_letter(stem.front())) stem = fmt::format("n{}", stem);
  std::string identifier = stem;
  while (!taken_.emplace(lower_case(identifier), 1).second) {
    identifier = fmt::format("{}_{}", stem, ++taken_[lower_case(stem)]);
  }
  return identifier;
}

std::vector<std::string> variable_names(const ir::Network& network, Identifiers& identifiers) {
  std::vector<std::string> names;
  names.reserve(network.variables.size());
  for (const ir::Variable& variable : network.variables) {
    names.push_back(identifiers.make(variable.name));
  }
  return names;
}

std::string plain_line(std::string_view text) {
  std::string line;
  for (const char c : text) {
    const bool is_control = static_cast<unsigned char>(c) < ' ';
    const bool ends_comment = c == '/' && line.ends_with('*');
    const bool starts_comment = c == '*' && line.ends_with('/');
    if (ends_comment || starts_comment) line += ' ';
    line += is_control ? ' ' : c;
  }
  if (line.ends_with('\\')) line += '.';
  return line;
}

std::string law_name(const ir::Law& law) {
  const std::string text = ir::to_string(law);
  return text.substr(0, text.find('('));
}

std::string measure_name(const ir::Question& question) {
  using enum ir::Question::Kind;
  switch (question.kind) {
    case Unreliability: return question.complement ? "reliability" : "unreliability";
    case Unavailability:
    case MeanUnavailability: return question.complement ? "availability" : "unavailability";
    case Mttf: return "mttf";
    case TimeTo: return "time_to";
    case Failures: return "failures";
    case Causes: return "causes";
    case Times: return "times";
    case Cost: return "cost";
    case CutSets: return "cut_sets";
    case Importance: return "importance";
    case Sequences: return "sequences";
    case Density: return "density";
    case Statistic: return "a statistic";
  }
  return {};
}

std::string describe(const ir::Question& question, std::size_t point) {
  using enum ir::Question::Kind;
  if (question.times.empty()) return measure_name(question) + " in hours";
  const double time = question.times[point];
  return fmt::format(
      "{} {} {}", measure_name(question),
      question.kind == Unreliability || question.kind == Unavailability ? "at" : "within",
      time == ir::forever ? "forever" : fmt::format("{} h", time));
}

}  // namespace ftm::exports
