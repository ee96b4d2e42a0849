#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace ftm::runtime {

/// The hash of bytes that come in pieces.
class Sha256 {
 public:
  Sha256();
  ~Sha256();

  void add(std::string_view bytes);
  /// In hexadecimal, as `sha256sum` prints it. Starts afresh.
  std::string finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

std::string sha256_of(std::string_view bytes);

}  // namespace ftm::runtime
