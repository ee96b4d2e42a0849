#pragma once

#include "backends/jit/codegen/program.h"

namespace llvm {
class Module;
}

namespace ftm::jit {

/// Adds the program to the module. Host functions are left as declarations.
void translate(const Program& program, llvm::Module& module);

}  // namespace ftm::jit
