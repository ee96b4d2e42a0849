#include "runtime/tables/date_words.h"

#include <array>
#include <utility>

#include "runtime/tables/text.h"

namespace ftm::runtime::tables {
namespace {

constexpr auto month_names = std::to_array<std::string_view>({
    " january gennaio janvier januar janner enero januari janeiro ",
    " february febbraio fevrier februar febrero februari fevereiro ",
    " march marzo mars marz maerz mrz maart mrt marco ",
    " april aprile avril abril ",
    " may maggio mai mayo mei maio ",
    " june giugno juin juni junio junho ",
    " july luglio juillet juli julio julho ",
    " august agosto aout augustus ",
    " september settembre septembre septiembre setembro ",
    " october ottobre octobre oktober octubre outubro ",
    " november novembre noviembre novembro ",
    " december dicembre decembre dezember diciembre dezembro ",
});

constexpr std::string_view weekday_names =
    " monday tuesday wednesday thursday friday saturday sunday lunedi martedi mercoledi giovedi"
    " venerdi sabato domenica lundi mardi mercredi jeudi vendredi samedi dimanche montag dienstag"
    " mittwoch donnerstag freitag samstag sonntag lunes martes miercoles jueves viernes sabado"
    " domingo maandag dinsdag woensdag donderdag vrijdag zaterdag zondag ";

constexpr std::string_view joining_words =
    " t st nd rd th er of at de del a um uhr ore h 年 月 日 ";

constexpr auto zone_hours = std::to_array<std::pair<std::string_view, int>>({
    {"z", 0},    {"utc", 0},  {"gmt", 0},  {"ut", 0},   {"wet", 0},  {"west", 1}, {"bst", 1},
    {"cet", 1},  {"cest", 2}, {"mez", 1},  {"mesz", 2}, {"eet", 2},  {"eest", 3}, {"jst", 9},
    {"est", -5}, {"edt", -4}, {"cdt", -5}, {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7},
});

}  // namespace

std::string date_word(std::string_view word) {
  std::string plain = folded(word);
  // Folding has split the accents off; they are the letters from U+0300 to U+033F.
  for (std::size_t at = 0; (at = plain.find('\xCC', at)) != std::string::npos;) plain.erase(at, 2);
  return plain;
}

int month_named(std::string_view word) {
  if (word.size() < 3) return 0;
  const std::string start = " " + std::string(word);
  int found = 0;
  for (std::size_t i = 0; i < month_names.size(); ++i) {
    if (month_names[i].find(start) == std::string_view::npos) continue;
    if (found != 0) return 0;
    found = static_cast<int>(i) + 1;
  }
  return found;
}

bool is_idle_word(std::string_view word) {
  const std::string start = " " + std::string(word);
  return joining_words.find(start + " ") != std::string_view::npos ||
         (word.size() >= 2 && weekday_names.find(start) != std::string_view::npos);
}

std::optional<Millis> zone_abbreviated(std::string_view word) {
  for (const auto& [name, hours] : zone_hours) {
    if (name == word) return hours * one_hour;
  }
  return std::nullopt;
}

}  // namespace ftm::runtime::tables
