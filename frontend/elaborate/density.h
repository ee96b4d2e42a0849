#pragma once

#include <optional>

#include "ir/law.h"

// The numerical side of expolynomial densities.
namespace ftm::frontend {

/// Infinite if it diverges.
double area_under(const ir::Expolynomial::Piece& piece);

/// A time at which the piece is below 0 by more than rounding, if a fine search finds one. The
/// piece's area must be finite.
std::optional<double> where_negative(const ir::Expolynomial::Piece& piece);

}  // namespace ftm::frontend
