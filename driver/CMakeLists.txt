find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

ftm_layer(driver driver ftm_frontend ftm_exact ftm_markov ftm_stpn ftm_bayes ftm_jit
  ftm_evidence ftm_proof ftm_export)
target_link_libraries(ftm_driver PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/ftm_version.h
  CONTENT "#define FTM_VERSION \"${PROJECT_VERSION}\"\n")
target_include_directories(ftm_driver PRIVATE ${PROJECT_BINARY_DIR}/generated)
# Nothing in it is hot, and CLI11 takes long to optimise.
set_source_files_properties(cli/flags.cpp PROPERTIES COMPILE_OPTIONS -O0)
include(report/assets.cmake)

add_executable(ftm main.cpp)
target_link_libraries(ftm PRIVATE ftm_driver)
set_target_properties(ftm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# LLVM has very many pointers, which a position-independent program relocates at each start.
target_link_options(ftm PRIVATE -no-pie LINKER:--gc-sections LINKER:--as-needed)
