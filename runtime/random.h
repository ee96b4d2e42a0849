#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace ftm::runtime {

/// The layers of Marsaglia and Tsang's ziggurat under exp(-x). Generated code reads it too.
struct Ziggurat {
  static constexpr int layers = 256;

  /// A draw of 53 bits below `inner` lies under the curve for sure, at `width` times its value.
  std::array<std::uint64_t, layers> inner;
  std::array<double, layers> width;
  /// exp(-x) at the right edge of each layer, from the base up, and then 1.
  std::array<double, layers + 1> height;

  static const Ziggurat& get();
};

/// The random numbers of one run: xoshiro256++, seeded from the seed and the run's number.
/// Generated code inlines `next`, `uniform` and the quick case of `exponential`.
struct RandomStream {
  std::array<std::uint64_t, 4> state;

  RandomStream(std::uint64_t seed, std::uint64_t run);

  std::uint64_t next() {
    const std::uint64_t result = std::rotl(state[0] + state[3], 23) + state[0];
    const std::uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = std::rotl(state[3], 45);
    return result;
  }

  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  /// In (0, 1).
  double open_uniform() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

  /// With mean 1.
  double exponential() { return exponential_from(next()); }

  /// Finishes the exponential draw that began with these bits.
  double exponential_from(std::uint64_t bits);
};

// Named streams, for runs that keep in step. Such a stream is one word, its cursor, which starts as
// its key. A draw moves it by one step, however many bits it takes. `run` tells the runs apart.

std::uint64_t stream_key(std::string_view name, std::uint64_t repeat);

/// In [0, 1).
double next_uniform(std::uint64_t run, std::uint64_t& cursor);
/// With mean 1.
double next_exponential(std::uint64_t run, std::uint64_t& cursor);
/// All the numbers for one draw from any law.
RandomStream next_numbers(std::uint64_t run, std::uint64_t& cursor);

}  // namespace ftm::runtime
