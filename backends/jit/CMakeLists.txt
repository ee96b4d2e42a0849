find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)

# Static libraries, since loading the shared one would triple the start-up time of every command.
llvm_map_components_to_libnames(llvm_libraries orcjit passes nativecodegen)

ftm_layer(jit backends/jit ftm_sim)
target_include_directories(ftm_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(ftm_jit PRIVATE ${llvm_libraries})
