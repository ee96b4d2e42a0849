#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

// A large chain is read all over, which is much faster from large pages of memory.
namespace ftm::markov {

/// Asks the system for large pages wherever whole ones fit in the range. It may decline.
void advise_large_pages(void* start, std::size_t bytes);

/// Gives back to the system what outgrown vectors have left behind.
void release_free_pages();

/// Makes room for `more` elements, at least doubling the capacity if that has to grow.
template <class T>
void make_room(std::vector<T>& vector, std::size_t more) {
  if (vector.size() + more <= vector.capacity()) return;
  std::vector<T> larger;
  larger.reserve(std::max(vector.size() + more, 2 * vector.capacity()));
  advise_large_pages(larger.data(), larger.capacity() * sizeof(T));
  larger.assign(vector.begin(), vector.end());
  vector.swap(larger);
}

template <class T>
std::vector<T> zeros(std::size_t size) {
  std::vector<T> vector;
  make_room(vector, size);
  vector.resize(size);
  return vector;
}

}  // namespace ftm::markov
