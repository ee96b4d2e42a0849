#include "backends/jit/codegen/llvm_translate.h"

#include <bit>

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>

#include "ir/error.h"

namespace ftm::jit {
namespace {

/// The optimiser's time grows faster than a function, so past this size it is left out.
constexpr std::size_t largest_optimised_function = 30'000;

llvm::Type* llvm_type(llvm::LLVMContext& context, Type type) {
  llvm::Type* scalar = nullptr;
  switch (type.scalar) {
    case Scalar::Void: scalar = llvm::Type::getVoidTy(context); break;
    case Scalar::Bool: scalar = llvm::Type::getInt1Ty(context); break;
    case Scalar::Int: scalar = llvm::Type::getInt64Ty(context); break;
    case Scalar::Real: scalar = llvm::Type::getDoubleTy(context); break;
    case Scalar::Pointer: scalar = llvm::PointerType::get(context, 0); break;
  }
  return type.lanes == 1 ? scalar : llvm::FixedVectorType::get(scalar, type.lanes);
}

llvm::Function* declare(llvm::Module& module, const std::string& name, Type result,
                        const std::vector<Type>& parameters) {
  std::vector<llvm::Type*> types;
  types.reserve(parameters.size());
  for (const Type type : parameters) types.push_back(llvm_type(module.getContext(), type));
  llvm::Function* function = llvm::Function::Create(
      llvm::FunctionType::get(llvm_type(module.getContext(), result), types, false),
      llvm::Function::ExternalLinkage, name, module);
  function->setDoesNotThrow();
  return function;
}

void set_linkage(llvm::Function& function, const Program::Definition& definition) {
  if (definition.linkage == Linkage::Exported) {
    for (llvm::Argument& argument : function.args()) {
      if (argument.getType()->isPointerTy()) argument.addAttr(llvm::Attribute::NoAlias);
    }
  } else {
    function.setLinkage(llvm::Function::InternalLinkage);
  }
  const bool is_huge = definition.function->code().size() > largest_optimised_function;
  const bool is_inlined = definition.linkage == Linkage::Inlined && !is_huge;
  function.addFnAttr(is_inlined ? llvm::Attribute::AlwaysInline : llvm::Attribute::NoInline);
  if (is_huge) function.addFnAttr(llvm::Attribute::OptimizeNone);
  function.addFnAttr("min-legal-vector-width", "512");
}

struct Globals {
  std::vector<llvm::Function*> functions;
  std::vector<llvm::Function*> host_functions;
  std::vector<llvm::GlobalVariable*> tables;
};

class FunctionTranslator {
 public:
  FunctionTranslator(const Function& source, llvm::Function& target, const Globals& globals)
      : source_(source), target_(target), globals_(globals), builder_(target.getContext()) {}

  void run() {
    builder_.SetInsertPoint(llvm::BasicBlock::Create(target_.getContext(), "", &target_));
    for (std::uint32_t i = 0; i < source_.labels(); ++i) {
      blocks_.push_back(llvm::BasicBlock::Create(target_.getContext()));
    }
    for (const Instruction& instruction : source_.code()) {
      const std::span<const std::uint32_t> operands = source_.operands(instruction);
      const std::size_t count = value_operands(instruction);
      in_.clear();
      for (const std::uint32_t id : operands.first(count)) in_.push_back(values_[id]);
      const bool is_control = instruction.opcode >= Opcode::Label;
      if (is_control) control(instruction, operands.subspan(count));
      values_.push_back(is_control ? nullptr : value(instruction));
    }
    if (source_.result() == void_type) {
      builder_.CreateRetVoid();
    } else {
      builder_.CreateUnreachable();
    }
  }

 private:
  void control(const Instruction& instruction, std::span<const std::uint32_t> labels) {
    switch (instruction.opcode) {
      case Opcode::Label:
        blocks_[labels[0]]->insertInto(&target_);
        builder_.SetInsertPoint(blocks_[labels[0]]);
        break;
      case Opcode::Jump: builder_.CreateBr(blocks_[labels[0]]); break;
      case Opcode::Branch:
        builder_.CreateCondBr(
            in_[0], blocks_[labels[0]], blocks_[labels[1]],
            instruction.immediate != 0
                ? llvm::MDBuilder(target_.getContext()).createBranchWeights(1, 500)
                : nullptr);
        break;
      case Opcode::Switch: {
        auto* impossible = llvm::BasicBlock::Create(target_.getContext(), "", &target_);
        llvm::IRBuilder<>(impossible).CreateUnreachable();
        llvm::SwitchInst* cases = builder_.CreateSwitch(in_[0], impossible);
        for (std::size_t i = 0; i < labels.size(); ++i) {
          cases->addCase(builder_.getInt64(i), blocks_[labels[i]]);
        }
        break;
      }
      default: builder_.CreateRet(in_[0]);
    }
  }

  llvm::Value* value(const Instruction& instruction) {
    llvm::Type* type = llvm_type(target_.getContext(), instruction.type);
    const std::uint64_t immediate = instruction.immediate;
    const llvm::Align word(8);
    switch (instruction.opcode) {
      case Opcode::Argument: return target_.getArg(static_cast<unsigned>(immediate));
      case Opcode::Constant:
        return type->isDoubleTy() ? llvm::ConstantFP::get(type, std::bit_cast<double>(immediate))
                                  : llvm::ConstantInt::get(type, immediate);
      case Opcode::Table: return globals_.tables[immediate];
      case Opcode::Local: {
        llvm::IRBuilder<> entry(&target_.getEntryBlock(), target_.getEntryBlock().begin());
        return entry.CreateAlloca(llvm::ArrayType::get(entry.getInt64Ty(), immediate));
      }
      case Opcode::Load: return builder_.CreateAlignedLoad(type, in_[0], word);
      case Opcode::Store: return builder_.CreateAlignedStore(in_[1], in_[0], word);
      case Opcode::Offset: return builder_.CreateInBoundsGEP(builder_.getInt64Ty(), in_[0], in_[1]);
      case Opcode::Select: return builder_.CreateSelect(in_[0], in_[1], in_[2]);
      case Opcode::Convert: return convert(type);
      case Opcode::Reinterpret: return builder_.CreateBitCast(in_[0], type);
      case Opcode::Broadcast: return builder_.CreateVectorSplat(instruction.type.lanes, in_[0]);
      case Opcode::Call: return builder_.CreateCall(globals_.functions[immediate], in_);
      case Opcode::CallHost: return builder_.CreateCall(globals_.host_functions[immediate], in_);
      default:
        return in_[0]->getType()->isFPOrFPVectorTy() ? on_reals(instruction.opcode)
                                                     : on_integers(instruction.opcode);
    }
  }

  llvm::Value* convert(llvm::Type* type) {
    const bool from_bool = in_[0]->getType()->isIntOrIntVectorTy(1);
    if (type->isFPOrFPVectorTy()) {
      return from_bool ? builder_.CreateUIToFP(in_[0], type) : builder_.CreateSIToFP(in_[0], type);
    }
    return from_bool ? builder_.CreateZExt(in_[0], type) : builder_.CreateFPToSI(in_[0], type);
  }

  llvm::Value* intrinsic(llvm::Intrinsic::ID id) {
    return builder_.CreateIntrinsic(id, {in_[0]->getType()}, in_);
  }

  llvm::Value* on_reals(Opcode opcode) {
    llvm::Value* a = in_.front();
    llvm::Value* b = in_.back();
    switch (opcode) {
      case Opcode::Add: return builder_.CreateFAdd(a, b);
      case Opcode::Subtract: return builder_.CreateFSub(a, b);
      case Opcode::Multiply: return builder_.CreateFMul(a, b);
      case Opcode::Divide: return builder_.CreateFDiv(a, b);
      case Opcode::Min: return builder_.CreateSelect(builder_.CreateFCmpOLT(b, a), b, a);
      case Opcode::Max: return builder_.CreateSelect(builder_.CreateFCmpOLT(a, b), b, a);
      case Opcode::Sqrt: return intrinsic(llvm::Intrinsic::sqrt);
      case Opcode::Abs: return intrinsic(llvm::Intrinsic::fabs);
      case Opcode::Floor: return intrinsic(llvm::Intrinsic::floor);
      case Opcode::Ceil: return intrinsic(llvm::Intrinsic::ceil);
      case Opcode::Less: return builder_.CreateFCmpOLT(a, b);
      case Opcode::LessEqual: return builder_.CreateFCmpOLE(a, b);
      case Opcode::Equal: return builder_.CreateFCmpOEQ(a, b);
      case Opcode::NotEqual: return builder_.CreateFCmpUNE(a, b);
      default: throw ir::Bug("generated code applies an integer operation to reals");
    }
  }

  llvm::Value* on_integers(Opcode opcode) {
    llvm::Value* a = in_.front();
    llvm::Value* b = in_.back();
    switch (opcode) {
      case Opcode::Add: return builder_.CreateAdd(a, b);
      case Opcode::Subtract: return builder_.CreateSub(a, b);
      case Opcode::Multiply: return builder_.CreateMul(a, b);
      case Opcode::Divide: return builder_.CreateSDiv(a, b);
      case Opcode::Min: return intrinsic(llvm::Intrinsic::smin);
      case Opcode::Max: return intrinsic(llvm::Intrinsic::smax);
      case Opcode::And: return builder_.CreateAnd(a, b);
      case Opcode::Or: return builder_.CreateOr(a, b);
      case Opcode::Xor: return builder_.CreateXor(a, b);
      case Opcode::ShiftLeft: return builder_.CreateShl(a, b);
      case Opcode::ShiftRight: return builder_.CreateLShr(a, b);
      case Opcode::RotateLeft: in_ = {a, a, b}; return intrinsic(llvm::Intrinsic::fshl);
      case Opcode::TrailingZeros:
        in_ = {a, builder_.getTrue()};
        return intrinsic(llvm::Intrinsic::cttz);
      case Opcode::Less: return builder_.CreateICmpSLT(a, b);
      case Opcode::LessEqual: return builder_.CreateICmpSLE(a, b);
      case Opcode::Equal: return builder_.CreateICmpEQ(a, b);
      case Opcode::NotEqual: return builder_.CreateICmpNE(a, b);
      default: throw ir::Bug("generated code applies a real operation to integers");
    }
  }

  const Function& source_;
  llvm::Function& target_;
  const Globals& globals_;
  llvm::IRBuilder<> builder_;
  std::vector<llvm::BasicBlock*> blocks_;
  std::vector<llvm::Value*> values_;
  /// The operands of the instruction at hand.
  std::vector<llvm::Value*> in_;
};

}  // namespace

void translate(const Program& program, llvm::Module& module) {
  Globals globals;
  globals.tables.resize(program.tables().size());
  for (const auto& [words, id] : program.tables()) {
    llvm::Constant* data = llvm::ConstantDataArray::get(module.getContext(), llvm::ArrayRef(words));
    auto* table = new llvm::GlobalVariable(module, data->getType(), true,
                                           llvm::GlobalValue::PrivateLinkage, data, "table");
    table->setAlignment(llvm::Align(64));
    globals.tables[static_cast<std::size_t>(id)] = table;
  }
  for (const Program::HostFunction& host : program.host_functions()) {
    globals.host_functions.push_back(declare(module, host.name, host.result, host.parameters));
  }
  for (const Program::Definition& definition : program.definitions()) {
    const Function& source = *definition.function;
    llvm::Function* target = declare(module, source.name(), source.result(), source.parameters());
    set_linkage(*target, definition);
    globals.functions.push_back(target);
    FunctionTranslator(source, *target, globals).run();
  }
}

}  // namespace ftm::jit
