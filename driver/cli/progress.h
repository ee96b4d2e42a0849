#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "driver/plan/options.h"

namespace ftm::driver {

/// A line on standard error that shows long work going on, if that is a terminal. It appears
/// after a moment, and is erased when the object ends.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void update(const Activity& activity);

 private:
  void draw_until_done();
  std::string line(std::chrono::seconds elapsed) const;

  std::string label_;
  std::mutex mutex_;
  std::condition_variable ended_;
  Activity activity_;
  bool done_ = false;
  std::thread drawer_;
};

}  // namespace ftm::driver
