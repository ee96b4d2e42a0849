#include "driver/cli/progress.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "driver/cli/console.h"
#include "driver/output/grid.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver {

ProgressBar::ProgressBar(std::string label) : label_(std::move(label)) {
  if (is_terminal(Stream::Error)) drawer_ = std::thread([this] { draw_until_done(); });
}

ProgressBar::~ProgressBar() {
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  ended_.notify_one();
  if (drawer_.joinable()) drawer_.join();
}

void ProgressBar::update(const Activity& activity) {
  const std::lock_guard lock(mutex_);
  activity_ = activity;
}

void ProgressBar::draw_until_done() {
  using std::chrono::milliseconds;
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  const auto done_within = [&](milliseconds time) {
    return ended_.wait_for(lock, time, [this] { return done_; });
  };
  if (done_within(milliseconds(500))) return;
  do {
    const auto elapsed = std::chrono::steady_clock::now() - start;
    // Wrapping is off while the line is drawn, as a line that wraps could not be erased.
    print_aside(fmt::format("\r\x1b[K\x1b[?7l{}\x1b[?7h",
                            line(std::chrono::duration_cast<std::chrono::seconds>(elapsed))));
  } while (!done_within(milliseconds(100)));
  print_aside("\r\x1b[K");
}

std::string ProgressBar::line(std::chrono::seconds elapsed) const {
  std::string bar;
  if (activity_.fraction) {
    constexpr int width = 20;
    const double fraction = std::clamp(*activity_.fraction, 0.0, 1.0);
    const std::string filled(static_cast<std::size_t>(fraction * width), '#');
    bar = fmt::format("[{:<{}}] {:3.0f}%  {}", filled, width, 100 * fraction,
                      counted(activity_.runs, "run"));
  }
  return joined({styled(label_, Style::Plain, false), std::string(name_of(activity_.engine)), bar,
                 fmt::format("{} s", elapsed.count())},
                "  ");
}

}  // namespace ftm::driver
