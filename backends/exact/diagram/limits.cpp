#include "backends/exact/diagram/limits.h"

#include <pthread.h>

namespace ftm::exact {

void with_stack_for(std::size_t levels, const std::function<void()>& work) {
  constexpr std::size_t bytes_a_level = 2048;
  constexpr std::size_t levels_on_any_stack = 400;
  if (levels <= levels_on_any_stack) return work();

  struct Call {
    const std::function<void()>& work;
    std::exception_ptr thrown;
  } call{work};
  const auto run = [](void* data) -> void* {
    Call& call = *static_cast<Call*>(data);
    try {
      call.work();
    } catch (...) {
      call.thrown = std::current_exception();
    }
    return nullptr;
  };
  // std::thread cannot choose the size of its stack.
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, (std::size_t{1} << 20) + levels * bytes_a_level);
  pthread_t thread{};
  const int failure = pthread_create(&thread, &attributes, run, &call);
  pthread_attr_destroy(&attributes);
  if (failure != 0) throw TooLarge();
  pthread_join(thread, nullptr);
  if (call.thrown) std::rethrow_exception(call.thrown);
}

}  // namespace ftm::exact
