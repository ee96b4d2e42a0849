// A simulator written for compressor.ftm alone: the source of its expected figures, and the
// speed that generated code is held against (g++ -O3 -march=native). Time is in years.
//   compressor_baseline RUNS [name=value ...]   names: service horizon minor major filter
//                                               serviced13 failed_at_last_phase
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

namespace {

struct Rng {
  uint64_t s;
  double uniform() {
    uint64_t z = (s += 0x9e3779b97f4a7c15ULL);
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return (static_cast<double>((z ^ (z >> 31)) >> 11) + 0.5) * 0x1p-53;
  }
  double exponential() { return -std::log(uniform()); }
};

struct Totals {
  double causes[16] = {}, sum = 0, squares = 0, any_failure = 0, overhauls = 0, nightly = 0;
};

Totals simulate(long runs, std::map<std::string, double>& opt) {
  const double service = opt["service"], horizon = opt["horizon"], filter = opt["filter"];
  const bool minor = opt["minor"] != 0, major = opt["major"] != 0,
             serviced13 = opt["serviced13"] != 0;
  const int phases[16] = {0, 3, 3, 2, 4, 3, 4, 3, 2, 4, 4, 4, 4, 4, 3, 2};
  const double ettf[16] = {0,   16.6, 200, .001, 5.5, 16.6, 5.5, 3.3,
                           500, 5,    120, 5.5,  120, 120,  30,  10};
  const double wear[4][4] = {{1, 2, 4, 6}, {2, 4, 6, 10}, {4, 6, 10, 15}, {6, 10, 15, 30}};
  const double night = 2 / 365.0, never = 1e300;
  int last[16];
  double base[16];
  for (int i = 1; i < 16; ++i) {
    last[i] = phases[i] + (opt["failed_at_last_phase"] != 0 ? 0 : 1);
    base[i] = (last[i] - 1) / ettf[i];
  }
  const int per_major = static_cast<int>(std::lround(6 / service)), per_minor = per_major / 2;
  const int per_large = 3;
  Rng rng{1};
  Totals totals;
  auto& [causes, sum, squares, any_failure, overhauls, nightly] = totals;
  for (long run = 0; run < runs; ++run) {
    std::array<int, 16> p;
    p.fill(1);
    double t = 0, inspection = never, budget = rng.exponential();
    int tick = 1, failures = 0;
    for (;;) {
      double rate[16] = {}, total = 0;
      const double w = wear[std::min(p[6], 4) - 1][std::min(p[11], 4) - 1];
      for (int i = 1; i < 16; ++i) rate[i] = p[i] < last[i] ? base[i] : 0;
      rate[3] = 0;  // Mode 3 follows within hours, so mode 2 is taken to strand the train at once.
      rate[12] *= w, rate[13] *= w;
      if (p[9] == last[9]) rate[10] *= filter;
      for (int i = 1; i < 16; ++i) total += rate[i];
      const double due = std::min(tick * service, inspection), stop = std::min(due, horizon);
      if (budget < total * (stop - t)) {
        t += budget / total;
        budget = rng.exponential();
        double u = rng.uniform() * total;
        int i = 1;
        while (i < 15 && (u -= rate[i]) >= 0) ++i;
        ++p[i];
        if (p[i] == last[i] && i != 9 && i != 11 && i < 14) {
          ++causes[i], ++failures;
          p.fill(1), inspection = never;
        } else if (i == 7 && p[7] == 2) {
          inspection = std::ceil(t / night) * night;
        }
        continue;
      }
      budget -= total * (stop - t);
      t = stop;
      if (due >= horizon) break;
      if (due == inspection) {
        if (p[7] == 2) p[7] = 1, ++nightly;
        inspection = never;
        continue;
      }
      if (major && tick % per_major == 0) {
        p.fill(1);
      } else if (tick % per_minor == 0 && (minor || tick % per_major == 0)) {
        for (int i : {1, 2, 5})
          if (p[i] == 2) p[i] = 1;
        for (int i : {4, 6, 8, 9, 11, 14, 15}) p[i] = 1;
        if (serviced13) p[13] = 1;
      } else if (p[5] == 2 || p[14] == 3 || p[15] == 2) {
        p.fill(1), ++overhauls;
      } else {
        for (int i : {1, 7, 14})
          if (p[i] == 2) p[i] = 1;
        if (p[4] == 3) p[4] = 2;
        p[6] = p[8] = p[9] = 1;
        if (p[11] >= 3 || tick % per_large == 0) p[11] = 1;
        if (serviced13) p[13] = 1;
      }
      ++tick;
    }
    sum += failures, squares += double(failures) * failures, any_failure += failures > 0;
  }
  return totals;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  const long count = std::atol(argv[1]);
  std::map<std::string, double> opt{{"service", 0.25},
                                    {"horizon", 6},
                                    {"minor", 1},
                                    {"major", 1},
                                    {"filter", 10},
                                    {"serviced13", 1},
                                    {"failed_at_last_phase", 1}};
  for (int i = 2; i < argc; ++i) {
    std::string a = argv[i];
    opt.at(a.substr(0, a.find('='))) = std::atof(a.c_str() + a.find('=') + 1);
  }
  const auto [causes, sum, squares, any_failure, overhauls, nightly] = simulate(count, opt);
  const double runs = static_cast<double>(count), horizon = opt["horizon"];
  const double mean = sum / runs;
  std::printf(
      "failures %.5f +- %.5f  unreliability %.5f  unplanned overhauls %.4f  nightly repairs %.4f\n",
      mean, 1.96 * std::sqrt((squares / runs - mean * mean) / runs), any_failure / runs,
      overhauls / runs, nightly / runs);
  for (int i : {1, 2, 4, 5, 6, 7, 8, 10, 12, 13})
    std::printf("%d:%.3f ", i, causes[i] / runs / horizon * 233);
  std::puts("(a year, 233 compressors)");
}
