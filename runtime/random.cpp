#include "runtime/random.h"

#include <cmath>

namespace ftm::runtime {
namespace {

/// Where the tail begins, for 256 layers of equal area.
constexpr double tail_start = 7.69711747013104972;

std::uint64_t split_mix(std::uint64_t& counter) {
  std::uint64_t z = counter += 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

std::uint64_t next_named(std::uint64_t run, std::uint64_t& cursor) {
  std::uint64_t mixed = split_mix(cursor) ^ run;
  return split_mix(mixed);
}

Ziggurat build_ziggurat() {
  const double area = (tail_start + 1) * std::exp(-tail_start);
  std::array<double, Ziggurat::layers + 1> edge{tail_start + 1, tail_start};
  for (int i = 2; i < Ziggurat::layers; ++i) {
    edge[i] = -std::log(std::exp(-edge[i - 1]) + area / edge[i - 1]);
  }
  Ziggurat ziggurat{};
  for (int i = 0; i < Ziggurat::layers; ++i) {
    ziggurat.inner[i] = static_cast<std::uint64_t>(edge[i + 1] / edge[i] * 0x1p53);
    ziggurat.width[i] = edge[i] * 0x1p-53;
    ziggurat.height[i] = std::exp(-edge[i]);
  }
  ziggurat.height.back() = 1;
  return ziggurat;
}

}  // namespace

const Ziggurat& Ziggurat::get() {
  static const Ziggurat ziggurat = build_ziggurat();
  return ziggurat;
}

RandomStream::RandomStream(std::uint64_t seed, std::uint64_t run) {
  std::uint64_t counter = split_mix(seed) ^ run;
  counter = split_mix(counter);
  for (std::uint64_t& word : state) word = split_mix(counter);
}

double RandomStream::exponential_from(std::uint64_t bits) {
  const Ziggurat& ziggurat = Ziggurat::get();
  for (;; bits = next()) {
    const std::size_t layer = bits % Ziggurat::layers;
    const std::uint64_t position = bits >> 11;
    const double x = static_cast<double>(position) * ziggurat.width[layer];
    if (position < ziggurat.inner[layer]) return x;
    if (layer == 0) return tail_start - std::log(open_uniform());
    const double below = ziggurat.height[layer];
    if (below + uniform() * (ziggurat.height[layer + 1] - below) < std::exp(-x)) return x;
  }
}

std::uint64_t stream_key(std::string_view name, std::uint64_t repeat) {
  std::uint64_t key = split_mix(repeat);
  for (const char letter : name) {
    key ^= static_cast<unsigned char>(letter);
    key = split_mix(key);
  }
  return key;
}

double next_uniform(std::uint64_t run, std::uint64_t& cursor) {
  return static_cast<double>(next_named(run, cursor) >> 11) * 0x1p-53;
}

double next_exponential(std::uint64_t run, std::uint64_t& cursor) {
  const Ziggurat& ziggurat = Ziggurat::get();
  const std::uint64_t bits = next_named(run, cursor);
  const std::size_t layer = bits % Ziggurat::layers;
  if (bits >> 11 < ziggurat.inner[layer]) {
    return static_cast<double>(bits >> 11) * ziggurat.width[layer];
  }
  return RandomStream(run, cursor).exponential_from(bits);
}

RandomStream next_numbers(std::uint64_t run, std::uint64_t& cursor) {
  return {run, split_mix(cursor)};
}

}  // namespace ftm::runtime
