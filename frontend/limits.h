#pragma once

#include <cstddef>

// Input past these is refused. They are listed in docs/language.md.
namespace ftm::frontend::limits {

/// Parts, members, phases and actions in a flattened model. Also the most for any one count.
constexpr std::size_t elements = 1'000'000;
/// So many values of a list or an empirical law count as one element.
constexpr std::size_t values_per_element = 16;
/// Parts in parts, imports of imports, and policies that extend policies.
constexpr std::size_t nesting = 100;
/// Values in a list with those in its inner lists, and so the points of a curve.
constexpr std::size_t list_values = 1'000'000;
constexpr int list_nesting = 16;
/// Scenarios in one study.
constexpr std::size_t grid_points = 100'000;
/// Continuous ranges in one study.
constexpr std::size_t search_ranges = 4;
/// The models that `with` makes for one scenario, and `with` within `with`.
constexpr std::size_t variants = 200;
constexpr std::size_t with_nesting = 8;
/// Members under `mgl` and `alpha_factor`, which have a shock for each set of members.
constexpr std::size_t common_cause_group = 12;
/// Of a unit, and of `t` in a density.
constexpr int power = 32;

}  // namespace ftm::frontend::limits
