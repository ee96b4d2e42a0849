#include "backends/jit/codegen/program.h"

#include <algorithm>
#include <bit>

namespace ftm::jit {

Callee Program::define(std::string name, Linkage linkage, Type result, std::vector<Type> parameters,
                       const std::function<void(Function&)>& body) {
  auto function = std::make_unique<Function>(std::move(name), result, std::move(parameters));
  body(*function);
  return define(std::move(function), linkage);
}

Callee Program::define(std::unique_ptr<Function> function, Linkage linkage) {
  const Callee callee{static_cast<std::uint32_t>(definitions_.size()), function->result()};
  definitions_.push_back({std::move(function), linkage});
  return callee;
}

Callee Program::declare(const HostFunction& function) {
  const auto id = static_cast<std::uint32_t>(
      std::ranges::find(host_functions_, function.name, &HostFunction::name) -
      host_functions_.begin());
  if (id == host_functions_.size()) host_functions_.push_back(function);
  return {id, function.result, true};
}

TableId Program::add_table(const std::vector<std::uint64_t>& words) {
  return tables_.try_emplace(words, static_cast<TableId>(tables_.size())).first->second;
}

TableId Program::add_table(const std::vector<double>& reals) {
  std::vector<std::uint64_t> words;
  words.reserve(reals.size());
  for (const double real : reals) words.push_back(std::bit_cast<std::uint64_t>(real));
  return add_table(words);
}

}  // namespace ftm::jit
