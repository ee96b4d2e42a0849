#include <llvm/ExecutionEngine/Orc/JITTargetMachineBuilder.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/Transforms/IPO/AlwaysInliner.h>
#include <llvm/Transforms/IPO/GlobalDCE.h>
#include <llvm/Transforms/InstCombine/InstCombine.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Scalar/SROA.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>

#include "backends/jit/codegen/llvm_translate.h"
#include "backends/jit/codegen/native.h"
#include "ir/error.h"

namespace ftm::jit {
namespace {

void check(llvm::Error error) {
  if (error) throw ir::Bug("LLVM failed: " + llvm::toString(std::move(error)));
}

template <class Result>
Result checked(llvm::Expected<Result> result) {
  check(result.takeError());
  return std::move(*result);
}

llvm::orc::JITTargetMachineBuilder host_machine() {
  [[maybe_unused]] static const bool once =
      llvm::InitializeNativeTarget() || llvm::InitializeNativeTargetAsmPrinter();
  auto machine = checked(llvm::orc::JITTargetMachineBuilder::detectHost());
  machine.setCodeGenOptLevel(llvm::CodeGenOptLevel::Less);
  return machine;
}

/// Generated code is already close to what it should be. These few passes gain nearly all that
/// the full pipeline would, in a fraction of its time.
void optimise(llvm::Module& module, llvm::TargetMachine& machine) {
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager components;
  llvm::ModuleAnalysisManager modules;
  llvm::PassBuilder builder(&machine);
  builder.registerModuleAnalyses(modules);
  builder.registerFunctionAnalyses(functions);
  builder.crossRegisterProxies(loops, functions, components, modules);

  llvm::FunctionPassManager tidy;
  tidy.addPass(llvm::SROAPass(llvm::SROAOptions::ModifyCFG));
  tidy.addPass(llvm::EarlyCSEPass(true));
  tidy.addPass(llvm::SimplifyCFGPass());
  tidy.addPass(llvm::InstCombinePass());
  tidy.addPass(llvm::SimplifyCFGPass());
  llvm::ModulePassManager passes;
  passes.addPass(llvm::AlwaysInlinerPass(false));
  passes.addPass(llvm::GlobalDCEPass());
  passes.addPass(llvm::createModuleToFunctionPassAdaptor(std::move(tidy)));
  passes.run(module, modules);
}

std::unique_ptr<llvm::Module> build_module(const Program& program, llvm::LLVMContext& context) {
  const std::unique_ptr<llvm::TargetMachine> machine =
      checked(host_machine().createTargetMachine());
  auto module = std::make_unique<llvm::Module>("ftm", context);
  module->setTargetTriple(machine->getTargetTriple().str());
  module->setDataLayout(machine->createDataLayout());
  translate(program, *module);
  std::string complaint;
  llvm::raw_string_ostream stream(complaint);
  if (llvm::verifyModule(*module, &stream)) throw ir::Bug("generated invalid code: " + complaint);
  optimise(*module, *machine);
  return module;
}

}  // namespace

struct NativeCode::Session {
  std::unique_ptr<llvm::orc::LLJIT> jit;
};

NativeCode::NativeCode(const Program& program) : session_(std::make_unique<Session>()) {
  session_->jit = checked(llvm::orc::LLJITBuilder()
                              .setJITTargetMachineBuilder(host_machine())
                              .setPlatformSetUp(llvm::orc::setUpInactivePlatform)
                              .create());
  llvm::orc::LLJIT& jit = *session_->jit;
  llvm::orc::SymbolMap symbols;
  for (const Program::HostFunction& host : program.host_functions()) {
    symbols[jit.mangleAndIntern(host.name)] = {llvm::orc::ExecutorAddr::fromPtr(host.address),
                                               llvm::JITSymbolFlags::Exported};
  }
  if (!symbols.empty()) check(jit.getMainJITDylib().define(llvm::orc::absoluteSymbols(symbols)));

  auto context = std::make_unique<llvm::LLVMContext>();
  std::unique_ptr<llvm::Module> module = build_module(program, *context);
  check(jit.addIRModule({std::move(module), std::move(context)}));
}

NativeCode::~NativeCode() = default;

void* NativeCode::address_of(const std::string& name) const {
  return checked(session_->jit->lookup(name)).toPtr<void*>();
}

std::string to_llvm_ir(const Program& program) {
  llvm::LLVMContext context;
  std::string text;
  llvm::raw_string_ostream stream(text);
  build_module(program, context)->print(stream, nullptr);
  return text;
}

std::uint8_t native_lanes() {
  const llvm::StringMap<bool> features = llvm::sys::getHostCPUFeatures();
  if (features.lookup("avx512f")) return 8;
  return features.lookup("avx") ? 4 : 2;
}

}  // namespace ftm::jit
