#include "backends/jit/expressions.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "backends/jit/draws.h"
#include "backends/sim/conventions.h"
#include "backends/sim/machine.h"
#include "ir/error.h"

namespace ftm::jit {
namespace {

using ir::ExprId;
using ir::Op;

double host_pow(double base, double exponent) noexcept { return std::pow(base, exponent); }
double host_exp(double x) noexcept { return std::exp(x); }
double host_log(double x) noexcept { return std::log(x); }

/// Each node gets the narrowest of Bool, Int and Real that gives the interpreter's value.
class Computation {
 public:
  explicit Computation(const Frame& frame)
      : frame_(frame), code_(frame.code), exprs_(frame.plan.network.exprs) {}

  Value run(ExprId root, Scalar as) {
    for (const ExprId id : exprs_.cone(root)) {
      if (exprs_[id].op != Op::Constant) values_[id] = compute_node(exprs_[id]);
      const sampling::Recording& recording = frame_.plan.recording;
      if (const auto open = sim::place_among(recording.open_constants, id)) {
        const std::size_t word = frame_.plan.inputs + recording.open_clocks.size() + *open;
        values_[id] = cell(real_type, frame_.state, word).get();
      }
    }
    return get(root, as);
  }

 private:
  /// Nothing for an open constant, which is read like a variable.
  std::optional<double> constant_of(ExprId id) const {
    return values_.contains(id) ? std::nullopt : exprs_.constant_value(id);
  }

  Value get(ExprId id, Scalar as) {
    const std::optional<double> constant = constant_of(id);
    if (!constant) return convert(values_.at(id), as);
    return code_.constant({as}, as == Scalar::Bool && *constant != 0 ? 1 : *constant);
  }

  Scalar number_type(std::span<const ExprId> operands) const {
    const auto is_real = [this](ExprId id) {
      const std::optional<double> constant = constant_of(id);
      return constant ? *constant != std::floor(*constant) || std::abs(*constant) > 0x1p31
                      : values_.at(id).type() == real_type;
    };
    return std::ranges::any_of(operands, is_real) ? Scalar::Real : Scalar::Int;
  }

  Value fold(Opcode opcode, const ir::Node& node, Scalar as) {
    Value result = get(node.operands[0], as);
    for (const ExprId operand : std::span(node.operands).subspan(1)) {
      result = binary(opcode, result, get(operand, as));
    }
    return result;
  }

  /// The host's own functions, whose last digit LLVM would not keep to.
  Value call_host(const char* name, void* address, const ir::Node& node) {
    std::vector<Value> arguments;
    arguments.reserve(node.operands.size());
    for (const ExprId operand : node.operands) arguments.push_back(get(operand, Scalar::Real));
    const std::vector<Type> parameters(arguments.size(), real_type);
    return code_.call(frame_.program.declare({name, address, real_type, parameters}), arguments);
  }

  Value adjacent(const ir::Node& node) {
    Value row = code_.integer(0);
    Value longest = row;
    for (const ExprId operand : node.operands) {
      row = select(get(operand, Scalar::Bool), row + 1, code_.integer(0));
      longest = max(longest, row);
    }
    return code_.integer(node.index) <= longest;
  }

  Value pick(const ir::Node& node) {
    const std::span<const ExprId> options = std::span(node.operands).subspan(1);
    const Value choice = get(node.operands[0], Scalar::Int);
    std::vector<double> constants;
    for (const ExprId option : options) {
      if (const auto constant = constant_of(option)) constants.push_back(*constant);
    }
    if (options.size() > 2 && constants.size() == options.size()) {
      return cell(real_type, code_.table(frame_.program.add_table(constants)), choice - 1).get();
    }
    const Scalar type = number_type(options);
    Value result = get(options[0], type);
    for (std::size_t i = 1; i < options.size(); ++i) {
      const Value is_chosen = equal(choice, i + 1);
      result = select(is_chosen, get(options[i], type), result);
    }
    return result;
  }

  Value read(ir::VariableId id) {
    const std::optional<ir::Stopwatch>& stopwatch = frame_.plan.network.variables[id].stopwatch;
    if (!stopwatch) return frame_.variable(id).get();
    const Value now = frame_.now().get();
    Value start = frame_.stamp(id).get();
    for (const ir::Periodic& times : stopwatch->resets) {
      const double first = sim::to_ticks(times.first);
      const double period = sim::to_ticks(times.period);
      const Value number = unary(Opcode::Floor, (now * sim::instant_start - first) / period);
      start = select(number < 0, start, max(start, number * period + first));
    }
    return (now - start) / sim::ticks_per_hour;
  }

  Value compute_node(const ir::Node& node) {
    if (node.op == Op::Variable) return read(node.index);
    const Scalar number = number_type(node.operands);
    switch (node.op) {
      case Op::Chance: {
        const Value draw = draw_uniform(frame_, node);
        return draw < get(node.operands[0], Scalar::Real);
      }
      case Op::Not: return !get(node.operands[0], Scalar::Bool);
      case Op::And: return fold(Opcode::And, node, Scalar::Bool);
      case Op::Or: return fold(Opcode::Or, node, Scalar::Bool);
      case Op::Xor: return fold(Opcode::Xor, node, Scalar::Bool);
      case Op::AtLeast: return !(fold(Opcode::Add, node, Scalar::Int) < node.index);
      case Op::Adjacent: return adjacent(node);
      case Op::Less: return fold(Opcode::Less, node, number);
      case Op::LessEqual: return fold(Opcode::LessEqual, node, number);
      case Op::Equal: return fold(Opcode::Equal, node, number);
      case Op::Add: return fold(Opcode::Add, node, number);
      case Op::Subtract: return fold(Opcode::Subtract, node, number);
      case Op::Min: return fold(Opcode::Min, node, number);
      case Op::Max: return fold(Opcode::Max, node, number);
      case Op::Multiply: return fold(Opcode::Multiply, node, Scalar::Real);
      case Op::Divide: return fold(Opcode::Divide, node, Scalar::Real);
      case Op::Sqrt: return unary(Opcode::Sqrt, get(node.operands[0], Scalar::Real));
      case Op::Abs: return unary(Opcode::Abs, get(node.operands[0], Scalar::Real));
      case Op::Power: return call_host("host_pow", reinterpret_cast<void*>(&host_pow), node);
      case Op::Exp: return call_host("host_exp", reinterpret_cast<void*>(&host_exp), node);
      case Op::Ln: return call_host("host_log", reinterpret_cast<void*>(&host_log), node);
      case Op::Select: return pick(node);
      default: throw ir::Bug("a network holds a node of a model");
    }
  }

  const Frame& frame_;
  Function& code_;
  const ir::ExprPool& exprs_;
  std::unordered_map<ExprId, Value> values_;
};

}  // namespace

Value compute(const Frame& frame, ExprId expr, Scalar as) {
  return Computation(frame).run(expr, as);
}

}  // namespace ftm::jit
