#include "backends/jit/codegen/function.h"

#include <bit>

#include "backends/jit/codegen/operators.h"

namespace ftm::jit {

Type Value::type() const { return function->code()[id].type; }

Value Cell::get() const { return address.function->emit(Opcode::Load, type, {address}); }

void Cell::set(Value value) const {
  address.function->emit(Opcode::Store, void_type, {address, value});
}

void Cell::set(double value) const { set(address.function->constant(type, value)); }

Function::Function(std::string name, Type result, std::vector<Type> parameters)
    : name_(std::move(name)), result_(result), parameters_(std::move(parameters)) {}

Value Function::emit(Opcode opcode, Type type, std::span<const std::uint32_t> operands,
                     std::uint64_t immediate) {
  code_.push_back({opcode, type, static_cast<std::uint32_t>(operands_.size()),
                   static_cast<std::uint32_t>(operands.size()), immediate});
  operands_.insert(operands_.end(), operands.begin(), operands.end());
  return {this, static_cast<std::uint32_t>(code_.size() - 1)};
}

Value Function::emit(Opcode opcode, Type type, std::initializer_list<Value> operands) {
  const Value result = emit(opcode, type, std::span<const std::uint32_t>());
  for (const Value& operand : operands) operands_.push_back(operand.id);
  code_.back().operand_count = static_cast<std::uint32_t>(operands.size());
  return result;
}

void Function::control(Opcode opcode, std::initializer_list<std::uint32_t> operands,
                       std::uint64_t immediate) {
  emit(opcode, void_type, std::span(operands.begin(), operands.size()), immediate);
}

Value Function::argument(std::size_t number) {
  return emit(Opcode::Argument, parameters_.at(number), {}, number);
}

Value Function::constant(Type type, double value) {
  const std::uint64_t bits = type.scalar == Scalar::Real
                                 ? std::bit_cast<std::uint64_t>(value)
                                 : static_cast<std::uint64_t>(static_cast<std::int64_t>(value));
  return broadcast(emit(Opcode::Constant, {type.scalar}, {}, bits), type.lanes);
}

Value Function::integer(std::uint64_t bits) { return emit(Opcode::Constant, int_type, {}, bits); }

Value Function::table(TableId table) {
  return emit(Opcode::Table, pointer_type, {}, static_cast<std::uint64_t>(table));
}

Cell Function::local(Value initial) {
  const Cell cell{local_words(initial.type().lanes), initial.type()};
  cell.set(initial);
  return cell;
}

Value Function::local_words(std::size_t words) {
  return emit(Opcode::Local, pointer_type, {}, words);
}

Value Function::call(const Callee& callee, const std::vector<Value>& arguments) {
  std::vector<std::uint32_t> ids;
  ids.reserve(arguments.size());
  for (const Value& argument : arguments) ids.push_back(argument.id);
  return emit(callee.is_host ? Opcode::CallHost : Opcode::Call, callee.result, ids, callee.id);
}

void Function::fork(Value condition, const Body& then, const Body& otherwise, bool is_rare) {
  const std::uint32_t yes = labels_++;
  const std::uint32_t end = labels_++;
  const std::uint32_t no = otherwise ? labels_++ : end;
  control(Opcode::Branch, {condition.id, yes, no}, is_rare ? 1 : 0);
  control(Opcode::Label, {yes});
  then();
  control(Opcode::Jump, {end});
  if (otherwise) {
    control(Opcode::Label, {no});
    otherwise();
    control(Opcode::Jump, {end});
  }
  control(Opcode::Label, {end});
}

void Function::when(Value condition, const Body& then, const Body& otherwise) {
  fork(condition, then, otherwise, false);
}

void Function::when_rarely(Value condition, const Body& then, const Body& otherwise) {
  fork(condition, then, otherwise, true);
}

void Function::loop(const std::function<Value()>& condition, const Body& body) {
  const std::uint32_t test = labels_++;
  const std::uint32_t again = labels_++;
  const std::uint32_t end = labels_++;
  control(Opcode::Jump, {test});
  control(Opcode::Label, {test});
  control(Opcode::Branch, {condition().id, again, end});
  control(Opcode::Label, {again});
  body();
  control(Opcode::Jump, {test});
  control(Opcode::Label, {end});
}

void Function::count(Value begin, Value end, std::int64_t step,
                     const std::function<void(Value)>& body) {
  const Cell index = local(begin);
  loop([&] { return index.get() < end; },
       [&] {
         body(index.get());
         index.set(index.get() + static_cast<double>(step));
       });
}

void Function::dispatch(Value index, std::size_t cases,
                        const std::function<void(std::size_t)>& body) {
  if (cases == 0) return;
  const std::uint32_t end = labels_++;
  std::vector<std::uint32_t> operands{index.id};
  for (std::size_t i = 0; i < cases; ++i) operands.push_back(labels_++);
  emit(Opcode::Switch, void_type, operands);
  for (std::size_t i = 0; i < cases; ++i) {
    control(Opcode::Label, {operands[i + 1]});
    body(i);
    control(Opcode::Jump, {end});
  }
  control(Opcode::Label, {end});
}

void Function::finish(Value result) {
  control(Opcode::Return, {result.id});
  control(Opcode::Label, {labels_++});
}

void Function::append(const Function& other,
                      const std::function<Value(const Instruction&)>& constant) {
  std::vector<std::uint32_t> ids;
  ids.reserve(other.code_.size());
  for (const Instruction& instruction : other.code_) {
    if (instruction.opcode == Opcode::Constant) {
      ids.push_back(constant(instruction).id);
      continue;
    }
    const std::span<const std::uint32_t> old = other.operands(instruction);
    std::vector<std::uint32_t> operands(old.begin(), old.end());
    for (std::size_t i = 0; i < value_operands(instruction); ++i) operands[i] = ids[operands[i]];
    ids.push_back(emit(instruction.opcode, instruction.type, operands, instruction.immediate).id);
  }
  labels_ = other.labels_;
}

std::size_t value_operands(const Instruction& instruction) {
  switch (instruction.opcode) {
    case Opcode::Label:
    case Opcode::Jump: return 0;
    case Opcode::Branch:
    case Opcode::Switch: return 1;
    default: return instruction.operand_count;
  }
}

}  // namespace ftm::jit
