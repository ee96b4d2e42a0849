#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "backends/jit/codegen/function.h"

namespace ftm::jit {

enum class Linkage {
  /// The host can look it up by its name. Its pointers must not overlap.
  Exported,
  Separate,
  Inlined,
};

/// Functions and constant tables to compile together.
class Program {
 public:
  struct Definition {
    std::unique_ptr<Function> function;
    Linkage linkage = Linkage::Separate;
  };
  struct HostFunction {
    std::string name;
    void* address = nullptr;
    Type result;
    std::vector<Type> parameters;
  };

  /// `body` appends the code, and may define other functions meanwhile.
  Callee define(std::string name, Linkage linkage, Type result, std::vector<Type> parameters,
                const std::function<void(Function&)>& body);
  Callee define(std::unique_ptr<Function> function, Linkage linkage);

  /// A function of ftm or of the C library. It must not throw.
  Callee declare(const HostFunction& function);

  /// Words of 8 bytes. Equal tables are one table.
  TableId add_table(const std::vector<std::uint64_t>& words);
  TableId add_table(const std::vector<double>& reals);

  const std::vector<Definition>& definitions() const { return definitions_; }
  const std::vector<HostFunction>& host_functions() const { return host_functions_; }
  const std::map<std::vector<std::uint64_t>, TableId>& tables() const { return tables_; }

 private:
  std::vector<Definition> definitions_;
  std::vector<HostFunction> host_functions_;
  std::map<std::vector<std::uint64_t>, TableId> tables_;
};

}  // namespace ftm::jit
