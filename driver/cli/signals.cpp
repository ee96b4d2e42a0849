#include "driver/cli/signals.h"

#include <cstdint>
#include <ctime>

#include <unistd.h>

#include "driver/cli/commands.h"

namespace ftm::driver {
namespace {

// A signal handler can reach nothing but globals.
std::atomic<bool> interrupt_flag;
std::atomic<std::int64_t> first_interrupt_ms;

void on_interrupt(int /*signal*/) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t now_ms = time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  // `timeout` and some shells deliver one interrupt twice.
  std::int64_t first_ms = 0;
  if (!first_interrupt_ms.compare_exchange_strong(first_ms, now_ms) && now_ms - first_ms >= 1000) {
    _exit(static_cast<int>(Exit::Interrupted));
  }
  interrupt_flag = true;
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  return interrupt_flag;
}

HeldSignals::HeldSignals() {
  sigset_t held;
  sigemptyset(&held);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXFSZ}) sigaddset(&held, signal);
  pthread_sigmask(SIG_BLOCK, &held, &before_);
}

HeldSignals::~HeldSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

}  // namespace ftm::driver
