#pragma once

#include <concepts>

#include "backends/jit/codegen/function.h"

// Arithmetic on values. Both operands have one type; a plain number takes that of the other.
namespace ftm::jit {

template <class T>
concept Operand = std::same_as<T, Value> || std::convertible_to<T, double>;

template <Operand Right>
Value binary(Opcode opcode, Value left, Right right) {
  if constexpr (std::same_as<Right, Value>) {
    const bool compares = opcode >= Opcode::Less && opcode <= Opcode::NotEqual;
    const Type type = compares ? Type{Scalar::Bool, left.type().lanes} : left.type();
    return left.function->emit(opcode, type, {left, right});
  } else {
    return binary(opcode, left, left.function->constant(left.type(), static_cast<double>(right)));
  }
}

inline Value unary(Opcode opcode, Value value) {
  return value.function->emit(opcode, value.type(), {value});
}

Value operator+(Value a, Operand auto b) { return binary(Opcode::Add, a, b); }
Value operator-(Value a, Operand auto b) { return binary(Opcode::Subtract, a, b); }
Value operator*(Value a, Operand auto b) { return binary(Opcode::Multiply, a, b); }
Value operator/(Value a, Operand auto b) { return binary(Opcode::Divide, a, b); }
Value operator&(Value a, Operand auto b) { return binary(Opcode::And, a, b); }
Value operator|(Value a, Operand auto b) { return binary(Opcode::Or, a, b); }
Value operator^(Value a, Operand auto b) { return binary(Opcode::Xor, a, b); }
Value operator<<(Value a, Operand auto b) { return binary(Opcode::ShiftLeft, a, b); }
/// Shifts in zeros.
Value operator>>(Value a, Operand auto b) { return binary(Opcode::ShiftRight, a, b); }
Value operator<(Value a, Operand auto b) { return binary(Opcode::Less, a, b); }
Value operator<=(Value a, Operand auto b) { return binary(Opcode::LessEqual, a, b); }
Value equal(Value a, Operand auto b) { return binary(Opcode::Equal, a, b); }
Value differs(Value a, Operand auto b) { return binary(Opcode::NotEqual, a, b); }
Value min(Value a, Operand auto b) { return binary(Opcode::Min, a, b); }
Value max(Value a, Operand auto b) { return binary(Opcode::Max, a, b); }
inline Value operator!(Value condition) { return condition ^ 1; }

inline Value select(Value condition, Value then, Value otherwise) {
  return condition.function->emit(Opcode::Select, then.type(), {condition, then, otherwise});
}

/// The same number, or truth, as another scalar.
inline Value convert(Value value, Scalar to) {
  if (value.type().scalar == to) return value;
  if (to == Scalar::Bool) return differs(value, 0);
  return value.function->emit(Opcode::Convert, {to, value.type().lanes}, {value});
}

/// The same bits as an integer or a real.
inline Value reinterpret(Value value, Scalar to) {
  return value.function->emit(Opcode::Reinterpret, {to, value.type().lanes}, {value});
}

inline Value broadcast(Value scalar, std::uint8_t lanes) {
  if (lanes == 1) return scalar;
  return scalar.function->emit(Opcode::Broadcast, {scalar.type().scalar, lanes}, {scalar});
}

/// The address `words` of 8 bytes further on.
inline Value offset(Value pointer, Value words) {
  return pointer.function->emit(Opcode::Offset, pointer_type, {pointer, words});
}

inline Value offset(Value pointer, std::size_t words) {
  return offset(pointer, pointer.function->integer(words));
}

/// What lies `words` of 8 bytes after the pointer. A vector needs no more alignment than that.
Cell cell(Type type, Value pointer, Operand auto words) { return {offset(pointer, words), type}; }

}  // namespace ftm::jit
