find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

ftm_layer(driver driver ftm_frontend ftm_sampling)
foreach(engine sim exact markov jit export)
  if(TARGET ftm_${engine})
    string(TOUPPER ${engine} name)
    target_link_libraries(ftm_driver PUBLIC ftm_${engine})
    target_compile_definitions(ftm_driver PRIVATE FTM_HAS_${name})
  endif()
endforeach()
target_include_directories(ftm_driver PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(ftm_driver PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(cli/arguments.cpp PROPERTIES
  COMPILE_DEFINITIONS FTM_VERSION="${PROJECT_VERSION}"
  # Nothing here is hot, and CLI11 compiles in a third of the time.
  COMPILE_OPTIONS -O0)

add_executable(ftm main.cpp)
target_link_libraries(ftm PRIVATE ftm_driver)
set_target_properties(ftm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# LLVM has so many pointers that relocating them would double the time to start.
target_link_options(ftm PRIVATE -no-pie LINKER:--gc-sections LINKER:--as-needed)
if(NOT EXISTS ${PROJECT_SOURCE_DIR}/frontend/importers/import.cpp)
  file(CONFIGURE OUTPUT no_importers.cpp CONTENT [[
#include "frontend/importers/import.h"
namespace ftm::frontend {
bool is_foreign_tree(std::string_view) { return false; }
syntax::File import_tree(const Sources&, const std::vector<ir::FileId>&, Diagnostics&) { return {}; }
}]])
  target_sources(ftm PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/no_importers.cpp)
endif()
