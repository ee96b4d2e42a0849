find_package(doctest REQUIRED)

add_library(ftm_test_main OBJECT main.cpp support/process.cpp)
target_include_directories(ftm_test_main PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(ftm_test_main PRIVATE -O0)
target_link_libraries(ftm_test_main PUBLIC doctest::doctest)

# The test program test_NAME from the sources in the current folder.
function(ftm_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  ftm_unite_folders(test_${name} ${sources})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(test_${name} PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  # Tests spend their time in the libraries, and compile far sooner unoptimised.
  target_compile_options(test_${name} PRIVATE -O0)
  target_link_libraries(test_${name} PRIVATE ftm_test_main ${ARGN})
  add_test(NAME ${name} COMMAND test_${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT FTM=${PROJECT_BINARY_DIR}/ftm TIMEOUT 600)
endfunction()

# `npm test` in FOLDER, whose packages `./dev test` or `npm ci` installs.
function(ftm_npm_tests name folder)
  add_custom_target(test_${name} DEPENDS ftm)
  add_test(NAME ${name} COMMAND npm --silent test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/${folder})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT FTM=${PROJECT_BINARY_DIR}/ftm TIMEOUT 600)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
