#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

#include "backends/common/solver.h"
#include "backends/markov/solver.h"
#include "ir/span.h"

namespace ftm::markov {

/// Ends the work on a question; the solver hands it back as a Refusal.
class Refused : public std::runtime_error {
 public:
  Refused(ir::Span span, const std::string& reason) : std::runtime_error(reason), span(span) {}

  /// No place at all stands for the question itself.
  ir::Span span;
};

/// Holds one question at a time to the budget.
class Meter {
 public:
  /// Counts bytes as in use for as long as it lives.
  class Loan {
   public:
    explicit Loan(Meter& meter, std::size_t bytes = 0) : meter_(meter) { resize(bytes); }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() { meter_.kept_ -= bytes_; }

    void resize(std::size_t bytes);

   private:
    Meter& meter_;
    std::size_t bytes_ = 0;
  };

  explicit Meter(const backends::SolverOptions& options = {}, const Budget& budget = {});

  /// Starts the count of work afresh.
  void begin() { spent_ = 0; }
  /// Counts work, and is the place where an interrupt takes effect.
  void spend(double work);
  /// Refuses unless this much more work fits.
  void expect(double work) const;
  double work_left() const { return budget_.work - spent_; }

  void check_states(std::size_t states) const;

  /// Refuses unless this many more bytes fit for the moment, beside the loans.
  void borrow(std::size_t bytes);
  std::size_t bytes_left() const { return memory_ - kept_; }
  std::size_t peak_bytes() const { return peak_; }
  void forget_peak() { peak_ = 0; }

  unsigned threads() const { return threads_; }

 private:
  Budget budget_;
  std::size_t memory_;
  unsigned threads_;
  const std::atomic<bool>* interrupt_;
  double spent_ = 0;
  std::size_t kept_ = 0;
  std::size_t peak_ = 0;
};

template <class Vector>
std::size_t bytes_of(const Vector& vector) {
  return vector.size() * sizeof(typename Vector::value_type);
}

}  // namespace ftm::markov
