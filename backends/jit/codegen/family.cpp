#include "backends/jit/codegen/family.h"

#include <optional>
#include <unordered_map>

#include "backends/jit/codegen/operators.h"

namespace ftm::jit {
namespace {

/// Members whose code is the same but for its constants.
struct Shape {
  std::unique_ptr<Function> example;
  std::vector<std::size_t> members;
  /// Member by member.
  std::vector<std::vector<std::uint64_t>> constants;
};

std::vector<Type> with(std::vector<Type> parameters, Type last) {
  parameters.push_back(last);
  return parameters;
}

std::vector<Value> first_arguments(Function& function, std::size_t count) {
  std::vector<Value> arguments;
  arguments.reserve(count + 1);
  for (std::size_t i = 0; i < count; ++i) arguments.push_back(function.argument(i));
  return arguments;
}

std::vector<Shape> sort_into_shapes(const Family& family) {
  std::vector<Shape> shapes;
  std::unordered_map<std::u32string, std::size_t> known;
  for (std::size_t member = 0; member < family.size; ++member) {
    auto function = std::make_unique<Function>(family.name, void_type, family.parameters);
    family.write(member, *function);
    std::u32string key;
    std::vector<std::uint64_t> constants;
    for (const Instruction& instruction : function->code()) {
      const bool is_constant = instruction.opcode == Opcode::Constant;
      if (is_constant) constants.push_back(instruction.immediate);
      key += {static_cast<char32_t>(static_cast<unsigned>(instruction.opcode) << 16 |
                                    static_cast<unsigned>(instruction.type.scalar) << 8 |
                                    instruction.type.lanes),
              static_cast<char32_t>(is_constant ? 0 : instruction.immediate),
              instruction.operand_count};
      for (const std::uint32_t operand : function->operands(instruction)) key.push_back(operand);
    }
    const auto [entry, is_new] = known.try_emplace(std::move(key), shapes.size());
    if (is_new) shapes.push_back({std::move(function)});
    shapes[entry->second].members.push_back(member);
    shapes[entry->second].constants.push_back(std::move(constants));
  }
  return shapes;
}

/// The positions of the constants on which the members differ. One that repeats an earlier one
/// in every member gets the same column.
std::vector<std::optional<std::size_t>> assign_columns(const Shape& shape) {
  std::map<std::vector<std::uint64_t>, std::size_t> known;
  std::vector<std::optional<std::size_t>> columns(shape.constants[0].size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    std::vector<std::uint64_t> values;
    values.reserve(shape.constants.size());
    for (const auto& constants : shape.constants) values.push_back(constants[i]);
    if (std::equal(values.begin() + 1, values.end(), values.begin())) continue;
    columns[i] = known.try_emplace(std::move(values), known.size()).first->second;
  }
  return columns;
}

}  // namespace

Callee define_inlined(Program& program, const Family& family) {
  // The members take the same first parameters, so their code can stand in the cases as it is.
  return program.define(family.name, Linkage::Inlined, void_type, with(family.parameters, int_type),
                        [&](Function& f) {
                          f.dispatch(f.argument(family.parameters.size()), family.size,
                                     [&](std::size_t member) { family.write(member, f); });
                        });
}

Callee define_shared(Program& program, const Family& family) {
  // For each member its shape and where its row starts; then the rows.
  std::vector<std::uint64_t> table(2 * family.size);
  std::vector<Callee> callees;
  for (const Shape& shape : sort_into_shapes(family)) {
    const std::vector<std::optional<std::size_t>> columns = assign_columns(shape);
    for (std::size_t i = 0; i < shape.members.size(); ++i) {
      const std::size_t row = table.size();
      table[2 * shape.members[i]] = callees.size();
      table[2 * shape.members[i] + 1] = row;
      for (std::size_t k = 0; k < columns.size(); ++k) {
        if (columns[k] == table.size() - row) table.push_back(shape.constants[i][k]);
      }
    }
    callees.push_back(program.define(family.name + ".shape", Linkage::Separate, void_type,
                                     with(family.parameters, pointer_type), [&](Function& f) {
                                       const Value row = f.argument(family.parameters.size());
                                       auto column = columns.begin();
                                       f.append(*shape.example, [&](const Instruction& constant) {
                                         const std::optional<std::size_t> place = *column++;
                                         if (!place)
                                           return f.emit(Opcode::Constant, constant.type, {},
                                                         constant.immediate);
                                         if (constant.type == bool_type)
                                           return differs(cell(int_type, row, *place).get(), 0);
                                         return cell(constant.type, row, *place).get();
                                       });
                                     }));
  }
  const TableId rows = program.add_table(table);
  return program.define(
      family.name, Linkage::Inlined, void_type, with(family.parameters, int_type),
      [&](Function& f) {
        std::vector<Value> arguments = first_arguments(f, family.parameters.size());
        const Value entry = offset(f.table(rows), f.argument(family.parameters.size()) * 2);
        arguments.push_back(offset(f.table(rows), cell(int_type, entry, 1).get()));
        f.dispatch(cell(int_type, entry, 0).get(), callees.size(),
                   [&](std::size_t shape) { f.call(callees[shape], arguments); });
      });
}

}  // namespace ftm::jit
