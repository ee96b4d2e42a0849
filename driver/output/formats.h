#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "driver/results.h"

namespace ftm::driver {

/// Tables for people: only significant digits, readable units, and long curves summarised.
std::string to_text(const StudyResults& study, bool colour);

/// One document with every number in full precision.
std::string to_json(std::span<const StudyResults> studies);

/// One line for each number, in full precision.
std::string to_csv(std::span<const StudyResults> studies);

/// The notes of all results, each with the name of its own. Text and JSON hold them; CSV does not.
std::vector<std::string> notes_of(const StudyResults& study);

/// Joins JSON arrays into one.
std::string merge_json_arrays(std::span<const std::string> arrays);

inline std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::Holds) return "holds";
  return verdict == Verdict::Fails ? "fails" : "undecided";
}

}  // namespace ftm::driver
