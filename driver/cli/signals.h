#pragma once

#include <atomic>
#include <csignal>

namespace ftm::driver {

/// From now on Ctrl-C sets the flag. Pressed again a second or more later, it ends the process.
const std::atomic<bool>& catch_interrupts();

/// While this lives, signals that would end the process wait, so that it can clean up first.
class HeldSignals {
 public:
  HeldSignals();
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals();

 private:
  sigset_t before_{};
};

}  // namespace ftm::driver
