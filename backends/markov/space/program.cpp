#include "backends/markov/space/program.h"

#include <algorithm>

#include "backends/markov/meter.h"
#include "ir/error.h"
#include "ir/overloaded.h"

namespace ftm::markov {

Program::Program(const ir::ExprPool& exprs) : exprs_(exprs), has_chance_(exprs.size()), code_(1) {
  for (std::size_t i = 0; i < exprs.size(); ++i) {
    const ir::Node& node = exprs[ir::expr_id(i)];
    has_chance_[i] = node.op == ir::Op::Chance ||
                     std::ranges::any_of(node.operands, [this](ir::ExprId operand) -> bool {
                       return has_chance_[ir::index_of(operand)];
                     });
  }
}

Program::Address Program::add(const ir::Block& body) {
  const Address start = here();
  emit(body);
  code_.emplace_back();
  return start;
}

std::vector<ir::ExprId> Program::exprs_read() const {
  std::vector<ir::ExprId> read;
  read.reserve(code_.size());
  for (const Instruction& instruction : code_) read.push_back(instruction.expr);
  return read;
}

void Program::emit(const ir::Block& block) {
  using Kind = Instruction::Kind;
  for (const ir::Statement& statement : block) {
    ir::match(
        statement.form,
        [this](const ir::Assign& assign) {
          const std::optional<double> constant = exprs_.constant_value(assign.value);
          code_.push_back({constant ? Kind::Set : Kind::Assign, assign.variable, assign.value,
                           static_cast<int>(constant.value_or(0))});
        },
        [this](const ir::Earn& earn) { code_.push_back({Kind::Earn, earn.reward, earn.amount}); },
        [this](const ir::Branch& branch) { emit(branch); },
        [](const ir::Restart&) { throw ir::Bug("a restart is left in a net"); });
  }
}

void Program::emit(const ir::Branch& branch) {
  using Kind = Instruction::Kind;
  const Address test = here();
  code_.push_back({.kind = Kind::Test, .expr = branch.condition});
  if (has_chance_[ir::index_of(branch.condition)]) {
    std::vector<ir::ExprId> chances = exprs_.cone(branch.condition);
    std::erase_if(chances, [this](ir::ExprId id) { return exprs_[id].op != ir::Op::Chance; });
    constexpr std::size_t most_chances = 16;
    if (chances.size() > most_chances) {
      throw Refused({}, "one condition of a task draws more than 16 chances");
    }
    code_[test].kind = Kind::Draw;
    code_[test].constant = static_cast<int>(chances_.size());
    chances_.push_back(std::move(chances));
  }
  emit(branch.then);
  const Address skip = here();
  if (!branch.otherwise.empty()) code_.push_back({Kind::Jump});
  code_[test].target = here();
  emit(branch.otherwise);
  if (!branch.otherwise.empty()) code_[skip].target = here();
}

}  // namespace ftm::markov
