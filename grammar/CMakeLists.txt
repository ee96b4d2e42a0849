find_program(ANTLR4_TOOL antlr4 REQUIRED)
find_path(ANTLR4_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
# The archive starts sooner than the shared library.
find_library(ANTLR4_RUNTIME NAMES libantlr4-runtime.a antlr4-runtime REQUIRED)

# Run from this folder, so that no absolute path gets into the generated text.
set(generated ${PROJECT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${generated}/FtmParser.cpp ${generated}/FtmParser.h
  COMMAND ${ANTLR4_TOOL} -Dlanguage=Cpp -no-listener -package ftm_grammar -o ${generated} Ftm.g4
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS Ftm.g4
  COMMENT "Generating the parser")
add_custom_target(ftm_grammar_sources DEPENDS ${generated}/FtmParser.cpp ${generated}/FtmParser.h)

add_library(ftm_grammar STATIC ${generated}/FtmParser.cpp)
add_dependencies(ftm_grammar ftm_grammar_sources)
target_include_directories(ftm_grammar SYSTEM PUBLIC ${generated} ${ANTLR4_INCLUDE})
target_compile_options(ftm_grammar PRIVATE -fno-char8_t -w -O1)
target_link_libraries(ftm_grammar PUBLIC ${ANTLR4_RUNTIME} Threads::Threads)
