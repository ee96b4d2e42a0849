#include <fmt/core.h>

#include "frontend/field/field.h"

// Nothing here may change how an existing model is spelt: committed frozen fits would go stale.
// A new line or argument adds text only where it is used.
namespace ftm::frontend::field {
namespace {

/// With its length, so that no text can pass for two.
std::string spelt(const Phrase& phrase) {
  return fmt::format(" {}:{}", phrase.text.size(), phrase.text);
}

std::string spelt(const Column& column) {
  if (column.kind == Column::Kind::Named) return spelt(column.name);
  return column.kind == Column::Kind::Sheet ? " sheet" : " file";
}

std::string spelt(double number) { return fmt::format(" {:.12e}", number); }

std::string_view word_for(Condition::Kind kind) {
  switch (kind) {
    case Condition::Kind::All: return "all";
    case Condition::Kind::Any: return "any";
    case Condition::Kind::Not: return "not";
    case Condition::Kind::Equal: return "equal";
    case Condition::Kind::Less: return "less";
    case Condition::Kind::Greater: return "greater";
    default: return "matches";
  }
}

std::string spelt(const Condition& condition) {
  std::string text = fmt::format(" ({}{}", word_for(condition.kind), condition.or_equal ? "=" : "");
  for (const Condition& operand : condition.operands) text += spelt(operand);
  if (condition.kind > Condition::Kind::Not) {
    text += spelt(condition.column);
    text += condition.number ? spelt(*condition.number) : spelt(condition.text);
  }
  return text + ")";
}

template <class Item>
std::string line_of(std::string_view word, const std::vector<Item>& items) {
  std::string text(word);
  for (const Item& item : items) text += spelt(item);
  return text + "\n";
}

std::string_view word_for(FitRequest::Kind kind) {
  switch (kind) {
    case FitRequest::Kind::FirstAlarm: return "first alarm";
    case FitRequest::Kind::Delay: return "delay";
    case FitRequest::Kind::Failure: return "failure";
    default: return "repair";
  }
}

}  // namespace

std::string canonical_text(const Log& log) {
  std::string text = line_of("from", log.files);
  for (const auto& [word, columns] : log.roles) text += line_of(word, columns);
  for (const auto& [word, phrases] : log.texts) text += line_of(word, phrases);
  for (const auto& [word, amount] : log.amounts) text += word + spelt(amount) + "\n";
  text += "keep" + spelt(log.keep) + "\n";
  if (log.corrective) text += "corrective" + spelt(*log.corrective) + "\n";
  for (const Offset& offset : log.offsets) {
    text += "offset" + spelt(offset.hours) + spelt(offset.when) + "\n";
  }
  return text;
}

std::string canonical_text(const FitRequest& request) {
  std::string text = fmt::format("fit {}\nlaws", word_for(request.kind));
  for (const std::string& law : request.laws) text += " " + law;
  text += "\n" + line_of("code", request.codes) + line_of("until", request.until_codes);
  if (request.shape) text += "shape" + spelt(*request.shape) + "\n";
  if (request.alarms) text += "alarms\n" + canonical_text(*request.alarms);
  return text + "maintenance\n" + canonical_text(*request.maintenance);
}

}  // namespace ftm::frontend::field
