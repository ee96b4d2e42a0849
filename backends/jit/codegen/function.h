#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

// Code to be compiled, recorded as a list of instructions. Only codegen/llvm_*.cpp know LLVM.
namespace ftm::jit {

/// Integers have 64 bits and a sign; reals are doubles.
enum class Scalar : std::uint8_t { Void, Bool, Int, Real, Pointer };

struct Type {
  Scalar scalar = Scalar::Void;
  /// More than 1 makes a vector, on which all arithmetic works lane by lane.
  std::uint8_t lanes = 1;

  bool operator==(const Type&) const = default;
};

constexpr Type void_type{Scalar::Void};
constexpr Type bool_type{Scalar::Bool};
constexpr Type int_type{Scalar::Int};
constexpr Type real_type{Scalar::Real};
constexpr Type pointer_type{Scalar::Pointer};

enum class Opcode : std::uint8_t {
  // `immediate` is the argument's number, the constant's bits, the table, or the local's type.
  Argument,
  Constant,
  Table,
  Local,
  Load,
  Store,
  Offset,
  Add,
  Subtract,
  Multiply,
  Divide,
  Min,
  Max,
  Sqrt,
  Abs,
  Floor,
  Ceil,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  RotateLeft,
  TrailingZeros,
  Less,
  LessEqual,
  Equal,
  NotEqual,
  Select,
  Convert,
  Reinterpret,
  Broadcast,
  // `immediate` is the callee.
  Call,
  CallHost,
  // Labels are numbers, listed after the values among the operands.
  Label,
  Jump,
  Branch,
  Switch,
  Return,
};

struct Instruction {
  Opcode opcode = Opcode::Constant;
  Type type;
  std::uint32_t first_operand = 0;
  std::uint32_t operand_count = 0;
  std::uint64_t immediate = 0;
};

/// A function of the program or of the host.
struct Callee {
  std::uint32_t id = 0;
  Type result;
  bool is_host = false;
};

enum class TableId : std::uint32_t {};

class Function;

/// The result of an instruction. Operations on it append to the same function.
struct Value {
  Function* function = nullptr;
  std::uint32_t id = 0;

  Type type() const;
};

/// A typed place in memory. Reading and writing it append to the function.
struct Cell {
  Value address;
  Type type;

  Value get() const;
  void set(Value value) const;
  void set(double value) const;
};

class Function {
 public:
  using Body = std::function<void()>;

  Function(std::string name, Type result, std::vector<Type> parameters);
  // Values point at their function.
  Function(const Function&) = delete;
  Function& operator=(const Function&) = delete;

  Value argument(std::size_t number);
  /// Of any type but a pointer; in a vector, every lane.
  Value constant(Type type, double value);
  Value integer(std::uint64_t bits);
  Value real(double value) { return constant(real_type, value); }
  Value table(TableId table);

  /// A variable, which lives in a register if its address is not passed on to a call that stays.
  Cell local(Value initial);
  /// Room for `words` of 8 bytes.
  Value local_words(std::size_t words);
  Value call(const Callee& callee, const std::vector<Value>& arguments);

  void when(Value condition, const Body& then, const Body& otherwise = {});
  /// The same, laid out for a condition that seldom holds.
  void when_rarely(Value condition, const Body& then, const Body& otherwise = {});
  void loop(const std::function<Value()>& condition, const Body& body);
  /// For `index` from `begin` while below `end`.
  void count(Value begin, Value end, std::int64_t step, const std::function<void(Value)>& body);
  /// `index` must be below `cases`.
  void dispatch(Value index, std::size_t cases, const std::function<void(std::size_t)>& body);
  /// A function without a result also returns at its end.
  void finish(Value result);

  Value emit(Opcode opcode, Type type, std::span<const std::uint32_t> operands,
             std::uint64_t immediate = 0);
  Value emit(Opcode opcode, Type type, std::initializer_list<Value> operands);

  const std::string& name() const { return name_; }
  Type result() const { return result_; }
  const std::vector<Type>& parameters() const { return parameters_; }
  const std::vector<Instruction>& code() const { return code_; }
  std::span<const std::uint32_t> operands(const Instruction& instruction) const {
    return std::span(operands_).subspan(instruction.first_operand, instruction.operand_count);
  }
  std::uint32_t labels() const { return labels_; }

  /// Appends the code of a function with the same first parameters, where `constant` may give
  /// another value for each of its constants, in order. This one must have no labels yet.
  void append(const Function& other, const std::function<Value(const Instruction&)>& constant);

 private:
  void fork(Value condition, const Body& then, const Body& otherwise, bool is_rare);
  void control(Opcode opcode, std::initializer_list<std::uint32_t> operands,
               std::uint64_t immediate = 0);

  std::string name_;
  Type result_;
  std::vector<Type> parameters_;
  std::vector<Instruction> code_;
  std::vector<std::uint32_t> operands_;
  std::uint32_t labels_ = 0;
};

/// How many of an instruction's operands are values; the rest are labels.
std::size_t value_operands(const Instruction& instruction);

}  // namespace ftm::jit
