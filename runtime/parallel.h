#pragma once

#include <cstddef>
#include <functional>

namespace ftm::runtime {

/// Calls `body(index, worker)` for each index below `count`, on up to `threads` threads, of which
/// the caller's is worker 0. Indexes are handed out in order. If calls throw, no more are begun,
/// and the exception of the lowest index is rethrown.
void parallel_for(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t index, unsigned worker)>& body);

}  // namespace ftm::runtime
