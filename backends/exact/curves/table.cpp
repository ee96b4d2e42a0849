#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "backends/exact/curves/chebyshev.h"
#include "backends/exact/curves/convolution.h"

namespace ftm::exact {
namespace {

/// Interpolates the log-odds, whose absolute error is the relative error of both sides. A piece
/// starts as an octave or less between kinks, and is halved until it fits.
class TabulatedCurve final : public PointCurve {
 public:
  explicit TabulatedCurve(CurvePtr curve) : PointCurve(curve->traits), curve_(std::move(curve)) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    curve_->add_kinks(until, kinks);
  }

 private:
  struct Piece {
    enum class Form { Unknown, Flat, Polynomial };

    double from = 0;
    Form form = Form::Unknown;
    Chance flat;
    chebyshev::Values odds{};
    double error = 0;
  };
  /// By their ends.
  using Pieces = std::map<double, Piece>;

  Chance value(double time) const override {
    if (time < 1e-280 || time > 1e300) return curve_->at(time);
    const double snapped = time * (1 + coincidence);
    auto at = pieces_.upper_bound(snapped);
    if (at == pieces_.end() || at->second.from > snapped) at = add_octave(snapped);
    while (at->second.form == Piece::Form::Unknown && !fit(at->second, at->first)) {
      const double middle = std::midpoint(at->second.from, at->first);
      const auto left = pieces_.emplace(middle, Piece{at->second.from}).first;
      at->second.from = middle;
      if (snapped < middle) at = left;
    }
    const Piece& piece = at->second;
    if (piece.form == Piece::Form::Flat) return piece.flat;
    const double odds =
        chebyshev::interpolate(piece.odds, (time - piece.from) / (at->first - piece.from));
    const double ratio = std::exp(-std::abs(odds));
    const double smaller = ratio / (1 + ratio);
    return Chance{smaller, 1 - smaller, smaller * piece.error}.negated_if(odds > 0);
  }

  Pieces::iterator add_octave(double time) const {
    double from = std::ldexp(1, std::ilogb(time));
    const double to = 2 * from;
    if (to > kinks_until_) {
      kinks_ = curve_->kinks(to);
      kinks_until_ = to;
    }
    for (auto kink = std::ranges::upper_bound(kinks_, from, {}, &Kink::time);
         kink != kinks_.end() && kink->time < to; ++kink) {
      pieces_.emplace(kink->time, Piece{from});
      from = kink->time;
    }
    pieces_.emplace(to, Piece{from});
    return pieces_.upper_bound(time);
  }

  /// A rising curve lies between its values at the ends.
  static bool fit_flat(Piece& piece, double to, const Chance& first, const Chance& last) {
    const double rise = std::abs(difference(last, first));
    const double inherited = std::max(first.error, last.error);
    const bool is_narrow = to - piece.from <= 1e-11 * to;
    if (!is_narrow && rise > 1e-12 * std::min(first.holds, last.clear) + 2 * inherited + 1e-280) {
      return false;
    }
    piece.form = Piece::Form::Flat;
    piece.flat = {(first.holds + last.holds) / 2, (first.clear + last.clear) / 2,
                  rise / 2 + inherited};
    return true;
  }

  bool fit(Piece& piece, double to) const {
    const chebyshev::Values times = chebyshev::points_in(piece.from, to);
    const std::vector<Chance> ends = curve_->at_each(std::array{times.front(), times.back()});
    if (fit_flat(piece, to, ends[0], ends[1])) return true;
    if (ends[0].holds < 1e-300 || ends[1].clear < 1e-300) return false;
    const std::vector<Chance> chances = curve_->at_each(times);
    double inherited = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double smaller = std::min(chances[i].holds, chances[i].clear);
      if (smaller <= 0) return false;
      piece.odds[i] = std::log(chances[i].holds) - std::log(chances[i].clear);
      inherited = std::max(inherited, chances[i].error / smaller);
    }
    // Where little is known of one end, the rest of the piece must not share its error.
    if (inherited > 1e-6 && std::abs(piece.odds.back() - piece.odds.front()) > 1) return false;
    // The times themselves are rounded, which shows where the curve is steep.
    const double steepness = std::abs(piece.odds.back() - piece.odds.front()) / (to - piece.from);
    const double noise = 5e-14 * steepness * to;
    const double tail = chebyshev::tail(piece.odds);
    if (tail > 1e-11 + inherited + noise) return false;
    piece.form = Piece::Form::Polynomial;
    piece.error = std::expm1(std::min(tail + inherited + noise, 600.0));
    return true;
  }

  CurvePtr curve_;
  mutable Pieces pieces_;
  mutable std::vector<Kink> kinks_;
  mutable double kinks_until_ = 0;
};

}  // namespace

CurvePtr tabulated(CurvePtr curve) { return std::make_shared<TabulatedCurve>(std::move(curve)); }

}  // namespace ftm::exact
