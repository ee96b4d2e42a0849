find_package(nlohmann_json REQUIRED)
find_path(PUGIXML_INCLUDE pugixml.hpp REQUIRED)
# The archive starts sooner than the shared library.
find_library(PUGIXML_LIBRARY NAMES libpugixml.a pugixml REQUIRED)

ftm_layer(frontend frontend ftm_ir)
target_include_directories(ftm_frontend SYSTEM PRIVATE ${PUGIXML_INCLUDE})
target_link_libraries(ftm_frontend PRIVATE ftm_grammar nlohmann_json::nlohmann_json ${PUGIXML_LIBRARY})
