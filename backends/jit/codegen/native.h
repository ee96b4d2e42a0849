#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "backends/jit/codegen/program.h"

namespace ftm::jit {

/// A program compiled for this processor. Its code lives as long as this does.
class NativeCode {
 public:
  explicit NativeCode(const Program& program);
  ~NativeCode();

  /// An exported function, such as `function<void(double*, std::int64_t)>("curve")`.
  template <class Signature>
  Signature* function(const std::string& name) const {
    return reinterpret_cast<Signature*>(address_of(name));
  }

 private:
  void* address_of(const std::string& name) const;

  struct Session;
  std::unique_ptr<Session> session_;
};

/// The program as optimised LLVM IR.
std::string to_llvm_ir(const Program& program);

/// How many reals fit in one of this processor's vector registers.
std::uint8_t native_lanes();

}  // namespace ftm::jit
