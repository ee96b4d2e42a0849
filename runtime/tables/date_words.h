#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "runtime/tables/calendar.h"

// The words of dates in English, Italian, French, German, Spanish, Dutch and Portuguese.
namespace ftm::runtime::tables {

/// In lower case and without accents, as the others take it.
std::string date_word(std::string_view word);

/// From 1, for a name or its first three or more letters; 0 if it is none.
int month_named(std::string_view word);

/// A day of the week, or a word such as `of` and `at`.
bool is_idle_word(std::string_view word);

/// How far `utc`, `cet` and the like are ahead of UTC.
std::optional<Millis> zone_abbreviated(std::string_view word);

}  // namespace ftm::runtime::tables
