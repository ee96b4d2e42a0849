#pragma once

#include <atomic>
#include <stdexcept>
#include <string>

#include "backends/common/solver.h"
#include "backends/stpn/algebra/ticks.h"

namespace ftm::stpn {

/// Ends the work on a question that the engine cannot answer.
class Refused : public std::runtime_error {
 public:
  Refused(ir::Span span, const std::string& reason) : std::runtime_error(reason), span(span) {}

  ir::Span span;
};

/// The budget of work or memory is spent.
class Exhausted : public std::exception {};

/// A window of time has proved too long, and is to be done again in parts.
class TooLong : public std::exception {};

/// Counts the work on one question, in steps of about a nanosecond.
class Meter {
 public:
  Meter(const backends::SolverOptions& options, double budget)
      : interrupt_(options.interrupt), memory_(options.memory_budget), budget_(budget) {}

  void begin() { limit_ = spent_ + budget_; }
  double spent() const { return spent_; }
  double left() const { return limit_ - spent_; }

  void spend(double work) {
    spent_ += work;
    if (spent_ > limit_) throw Exhausted();
    if (interrupt_ != nullptr && interrupt_->load(std::memory_order_relaxed)) {
      throw backends::Interrupted();
    }
  }

  /// Markings, classes and curves may each take a share of the memory.
  void check_memory(std::size_t bytes) const {
    if (bytes > memory_ / 4) throw Exhausted();
  }

 private:
  const std::atomic<bool>* interrupt_;
  std::size_t memory_;
  double budget_;
  double spent_ = 0;
  double limit_ = 0;
};

/// The probability that may have gone astray. No later step can enlarge such an error, as each
/// only moves probability around.
struct Losses {
  Meter& meter;
  /// A term that holds less probability is dropped.
  Real tolerance = 0;
  Real dropped = 0;
  Real rounding = 0;

  Real total() const { return dropped + rounding; }
};

}  // namespace ftm::stpn
