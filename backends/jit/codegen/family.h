#pragma once

#include <functional>
#include <string>
#include <vector>

#include "backends/jit/codegen/program.h"

namespace ftm::jit {

/// Numbered functions with one signature and no result.
struct Family {
  std::string name;
  std::vector<Type> parameters;
  std::size_t size = 0;
  /// Appends the code of one member.
  std::function<void(std::size_t member, Function&)> write;
};

/// These define a function that takes the parameters and then a member's number, and runs that
/// member. Inlining gives the fastest code.
Callee define_inlined(Program& program, const Family& family);

/// Members that differ only in constants share their code and read those from a table, so a
/// thousand identical parts compile as quickly as one.
Callee define_shared(Program& program, const Family& family);

}  // namespace ftm::jit
