cmake_minimum_required(VERSION 3.25)
project(ftm VERSION 0.1.0 LANGUAGES C CXX)

option(FTM_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FTM_UNITY "Compile each folder as one unit: a quicker first build, and slower edits" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

# Without fused multiply-add, one seed gives the same digits on every processor and engine.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

function(ftm_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${FTM_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    cmake_path(GET source PARENT_PATH folder)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# The library ftm_NAME from the sources in FOLDER. Its include path shows that folder alone, so
# a header of a layer that a target does not link cannot be found.
function(ftm_layer name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  set(view ${PROJECT_BINARY_DIR}/layers/${name})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${view}/${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${view}/${folder} SYMBOLIC)
  add_library(ftm_${name} STATIC ${sources})
  ftm_unite_folders(ftm_${name} ${sources})
  target_include_directories(ftm_${name} PUBLIC ${view})
  target_link_libraries(ftm_${name} PUBLIC fmt::fmt ${ARGN})
endfunction()

foreach(layer ir runtime grammar stdlib frontend backends driver editors/lsp)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${layer}/CMakeLists.txt)
    add_subdirectory(${layer})
  endif()
endforeach()

if(FTM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
