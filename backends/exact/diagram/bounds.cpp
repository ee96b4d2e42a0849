#include "backends/exact/diagram/bounds.h"
namespace ftm::exact {
Shape bounding_shape(const Function&, const Order&, std::span<const Chance>, const Limits&) { throw TooLarge(); }
}
