#include "frontend/syntax/words.h"

#include <algorithm>
#include <array>
#include <utility>

#include "frontend/source/suggest.h"

namespace ftm::frontend::syntax {
namespace {

constexpr auto statement_kinds = std::to_array<StatementKind>({
    {"import", Home::File, false, R"(import "doors.ftm" as doors)"},
    {"const", Home::File, true, "const limit = 3 months"},
    {"param", Home::File, true, "param interval = 3 months"},
    {"component", Home::File, true, "component Door(supply: event) { ... }", Home::Component},
    {"train", Home::File, true, "train Regional { ... }", Home::Component},
    {"policy", Home::File, true, "policy routine for Door { ... }", Home::Policy},
    {"study", Home::File, true, "study planning of Car under routine { ... }", Home::Study},
    {"log", Home::File, true, R"(log alarms from "logs/*.csv" { ... })", Home::Log},

    {"fault", Home::Component, true, "fault motor ~ exponential(rate: 3e-5 / h)"},
    {"gate", Home::Component, true, "gate stuck = motor or drive"},
    {"part", Home::Component, true, "part door[4]: Door(supply: battery)"},
    {"coach", Home::Component, true, "coach front: MotorCar"},
    {"fails", Home::Component, false, "fails when motor or drive"},
    {"alarm", Home::Component, true, "alarm slow on drive is worn detects 90%"},
    {"accelerate", Home::Component, false, "accelerate bearing by 3 when leak"},
    {"trigger", Home::Component, false, "trigger motor, drive when surge chance 50%"},
    {"sequence", Home::Component, false, "sequence first, second"},
    {"exclusive", Home::Component, false, "exclusive open, shorted"},
    {"common", Home::Component, false, "common left, right ~ beta_factor(0.1)"},
    {"task", Home::Component, true, "task inspect every 3 months takes 2 h { ... }", Home::Task},
    {"crew", Home::Component, true, "crew depot: 2"},
    {"cost", Home::Component, false, "cost 500 EUR / h while failed"},
    {"usage", Home::Component, false, "usage 10_000 km / month"},
    {"const", Home::Component, true, "const limit = 3 months"},
    {"place", Home::Component, true, "place idle = 1"},
    {"transition", Home::Component, true, "transition start: idle -> busy ~ fixed(1 h)"},

    {"task", Home::Policy, true, "task inspect every 3 months takes 2 h { ... }", Home::Task},
    {"crew", Home::Policy, true, "crew depot: 2"},
    {"cost", Home::Policy, false, "cost 500 EUR / h while failed"},
    {"drop", Home::Policy, false, "drop overhaul"},

    {"restore", Home::Task, false, "restore motor, drive"},
    {"cost", Home::Task, false, "cost 300 EUR"},
    {"count", Home::Task, false, "count unplanned"},
    {"clear", Home::Task, false, "clear slow"},
    {"do", Home::Task, false, "do overhaul"},
    {"if", Home::Task, false, "if slow { restore drive } else { cost 40 EUR }", Home::Task},

    {"measure", Home::Study, true, "measure risk = unreliability(at: 1 year)"},
    {"require", Home::Study, false, "require unreliability(at: 1 year) < 10%"},
    {"vary", Home::Study, false, "vary interval in [1 month, 3 months]"},
    {"minimize", Home::Study, false, "minimize cost(within: 10 years)"},
    {"maximize", Home::Study, false, "maximize availability(within: 1 year)"},
});

constexpr auto synonyms = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"constant", "const"},
    {"let", "const"},
    {"parameter", "param"},
    {"var", "param"},
    {"include", "import"},
    {"system", "component"},
    {"event", "fault"},
    {"failure", "fault"},
    {"repair", "restore"},
    {"replace", "restore"},
    {"renew", "restore"},
    {"assert", "require"},
});

}  // namespace

bool is_reserved(std::string_view word) {
  constexpr auto reserved = std::to_array<std::string_view>(
      {"and", "else", "false", "if", "not", "or", "true", "when", "xor"});
  return std::ranges::find(reserved, word) != reserved.end();
}

const StatementKind* statement_kind(std::string_view keyword, Home home) {
  const StatementKind* found = nullptr;
  for (const StatementKind& kind : statement_kinds) {
    if (kind.keyword == keyword && (found == nullptr || kind.home == home)) found = &kind;
  }
  return found;
}

std::vector<std::string_view> statement_keywords(Home home) {
  std::vector<std::string_view> keywords;
  for (const StatementKind& kind : statement_kinds) {
    if (kind.home == home) keywords.push_back(kind.keyword);
  }
  return keywords;
}

std::string_view intended_keyword(std::string_view word, Home home) {
  if (const StatementKind* kind = statement_kind(word)) return kind->keyword;
  for (const auto& [synonym, keyword] : synonyms) {
    if (synonym == word && statement_kind(keyword, home)->home == home) return keyword;
  }
  return closest(word, statement_keywords(home)).value_or("");
}

}  // namespace ftm::frontend::syntax
