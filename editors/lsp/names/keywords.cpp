#include <algorithm>
#include <array>
#include <map>

#include "editors/lsp/names/builtins.h"

namespace ftm::lsp {

std::span<const Word> builtin_values() {
  static constexpr auto words = std::to_array<Word>({
      {"not", "Holds while the event after it does not."},
      {"true", "The event that always holds."},
      {"false", "The event that never holds."},
      {"forever", "An infinite time."},
  });
  return words;
}

std::span<const Word> operator_words() {
  static constexpr auto words = std::to_array<Word>({
      {"and", "Holds while both events hold."},
      {"or", "Holds while either event holds."},
      {"xor", "Holds while an odd number of the events hold."},
      {"is", "Holds while the fault is in the named phase."},
      {"step", "The distance between the points of a range, whose ends are both included."},
  });
  return words;
}

std::span<const Word> study_operator_words() {
  static constexpr auto words = std::to_array<Word>({
      {"with", "`VALUE with (PARAM: VALUE, ...)` is the value under other parameters."},
      {"given", "`VALUE given (EVENT at TIME, ...)` is the value under this evidence."},
      {"at", "The time at which the event was seen to hold."},
  });
  return words;
}

std::span<const Word> train_fields() {
  static constexpr auto words =
      std::to_array<Word>({{"coaches", "All coaches of the train, from front to rear."}});
  return words;
}

std::span<const Word> fault_fields() {
  static constexpr auto words = std::to_array<Word>({
      {"phase", "The fault's phase. It starts at 1, and the last one is the failed one."},
      {"age", "The time since the fault was last restored to phase 1."},
  });
  return words;
}

std::span<const Word> value_types() {
  static constexpr auto words = std::to_array<Word>({
      {"number", "A plain number."},
      {"probability", "A chance from 0% to 100%."},
      {"time", "A duration, such as `3 months`."},
      {"rate", "So many per time, such as `3e-5 / h`."},
      {"distance", "A length, such as `600_000 km`."},
      {"money", "An amount, such as `40 EUR`."},
      {"event", "A condition on the state, such as a fault or a part."},
      {"law", "The law of a time, or a plain time."},
      {"list", "Values between `[` and `]`, or an array."},
  });
  return words;
}

std::span<const Word> log_words() {
  static constexpr auto words = std::to_array<Word>({
      {"unit", "The columns that name the vehicle or item; also `sheet()` or `file()`."},
      {"time", "The column of the time, or those of the date and the clock."},
      {"end", "The column of the time at which work ended."},
      {"code", "The columns that make up an alarm's code."},
      {"train", "The column that names the train."},
      {"position", "The column of a coach's place in its train."},
      {"type", "The column that names the train's type."},
      {"failures", "The column of the number of failures in a period."},
      {"distance", "The column of the distance run in a period."},
      {"total_distance", "The column of the distance that the fleet had run by then."},
      {"hours", "The column of the hours run in a period."},
      {"total_hours", "The column of the hours that the fleet had run by then."},
      {"keep", "`keep when CONDITION` reads only these rows."},
      {"drop", "`drop when CONDITION` leaves out these rows."},
      {"corrective", "`corrective when CONDITION` says which work follows a failure."},
      {"preventive", "`preventive when CONDITION` says which work was planned."},
      {"sheets", "The sheets of a workbook to read; `*` stands for any text."},
      {"merge_within", "Repeats of an alarm within this time count once."},
      {"offset", "Is added to the times, of all rows or of those after `when`."},
      {"period", "The dates between which the log is complete."},
      {"in_service", "The date at which the units were new."},
      {"zone", "The time zone of its clock, such as `\"Europe/Rome\"`."},
      {"dates", "`day_first`, `month_first` or `year_first`."},
      {"decimal", "`comma` or `point`."},
      {"time_unit", "The unit of times that are plain numbers."},
  });
  return words;
}

bool log_line_reads_constants(std::string_view word) {
  constexpr auto words = std::to_array<std::string_view>(
      {"sheets", "merge_within", "offset", "period", "in_service", "zone", "time_unit"});
  return std::ranges::find(words, word) != words.end();
}

std::span<const Word> clauses_of(std::string_view statement) {
  static const std::map<std::string_view, std::vector<Word>> clauses{
      {"import", {{"as", "Qualifies the imported names, as in `doors.Door`."}}},
      {"policy",
       {{"for", "The component whose instances it applies to."},
        {"extends", "The policy whose tasks it inherits."}}},
      {"study",
       {{"of", "The component to study."},
        {"under", "`a, b` compares two policies, and `a + b` applies both."}}},
      {"log", {{"from", "Its files; `*` stands for any part of a name."}}},
      {"fault",
       {{"dormant", "The speed of its wear while it is a waiting spare, from 0 to 1."},
        {"repair", "The law of the time from each failure to its repair."}}},
      {"alarm",
       {{"on", "The event that raises it."},
        {"detects", "The chance that an onset raises it."},
        {"after", "The law of the time from the onset to the alarm."},
        {"spurious", "The rate at which it is raised without a cause."},
        {"code", "Its code in logs."}}},
      {"accelerate",
       {{"by", "The factor on the speed of wear."}, {"when", "While this event holds."}}},
      {"trigger",
       {{"when", "At each onset of this event."}, {"chance", "The chance that an onset acts."}}},
      {"task",
       {{"every", "Due at each multiple of this period, which may be a law."},
        {"from", "The first time that it is due."},
        {"when", "Due at each onset of this event."},
        {"takes", "The law of its duration. Its actions run at the end."},
        {"offline", "Its part is unavailable while it runs."},
        {"uses", "The crew that it waits for."},
        {"replaces", "The tasks that are skipped when they are due at the same instant."}}},
      {"cost", {{"while", "The cost runs while this event holds."}}},
      {"transition",
       {{"when", "It is enabled only while this event holds."},
        {"weight", "Its share among immediate transitions of one priority."},
        {"priority", "Among immediate transitions, the highest fires first."}}},
      {"restore", {{"to", "The phase to set, by its number or name."}}},
      {"if", {{"else", "The actions for when the condition does not hold."}}},
      {"vary", {{"in", "A list or a range of values."}}},
  };
  const auto found = clauses.find(statement);
  return found == clauses.end() ? std::span<const Word>() : found->second;
}

}  // namespace ftm::lsp
