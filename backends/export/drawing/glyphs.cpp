#include "backends/export/drawing/glyphs.h"

namespace ftm::exports::drawing {

Glyph glyph_of(Shape shape) {
  constexpr std::string_view dome = "M-19 38V19A19 19 0 0 1 19 19V38Z";
  constexpr std::string_view shield = "M-20 40C-20 20-15 8 0 0C15 8 20 20 20 40Q0 27-20 40Z";
  constexpr std::string_view gate = "#eef1f4";
  switch (shape) {
    case Shape::Fault: return {"fault", "M0 0A17 17 0 0 1 0 34A17 17 0 0 1 0 0Z", "", "#cfe3f8"};
    case Shape::House: return {"house", "M0 0L17 13V34H-17V13Z"};
    case Shape::Wire: return {"event"};
    case Shape::And: return {"and", dome, "", gate};
    case Shape::Or: return {"or", shield, "", gate};
    case Shape::Vote: return {"vote", shield, "", gate};
    case Shape::Xor: return {"xor", shield, "M-20 40L0 0L20 40", gate};
    case Shape::Not: return {"not", "M0 0A4 4 0 0 1 0 8A4 4 0 0 1 0 0ZM0 8L18 38H-18Z", "", gate};
    case Shape::PriorityAnd: return {"pand", dome, "M-19 38L0 0L19 38", gate};
    case Shape::PriorityOr: return {"por", shield, "", gate};
    case Shape::Spare: return {"spare", "M-26 0H26V38H-26Z", "M-26 28H26M-9 28V38M8 28V38", gate};
    case Shape::Delay:
      return {"delay", "M-9 0H9A17 17 0 0 1 9 34H-9A17 17 0 0 1-9 0Z",
              "M0 7A10 10 0 0 1 0 27A10 10 0 0 1 0 7ZM0 11V17H5", gate};
    case Shape::Inhibit: return {"inhibit", "M0 0L16 10V28L0 38L-16 28V10Z", "", gate};
    case Shape::Alarm:
      return {"alarm", "M0 0C14 0 10 19 18 29H-18C-10 19-14 0 0 0ZM-5 29A5 5 0 0 0 5 29Z", "",
              "#ffdf8e"};
    case Shape::Condition: return {"condition", "M0 0A24 12 0 0 1 0 24A24 12 0 0 1 0 0Z"};
    case Shape::Dependency: return {"dependency", "M-18 0H26V38H-18L-28 19Z", "", "#f1e8ff"};
    case Shape::Transfer: return {"transfer", "M0 0L19 32H-19Z"};
  }
  return {};
}

}  // namespace ftm::exports::drawing
