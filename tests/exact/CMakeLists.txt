ftm_tests(exact ftm_frontend ftm_exact ftm_markov)

# For `./dev bench kernel`.
add_executable(kernel_times EXCLUDE_FROM_ALL ../bench/kernel/kernel_times.cpp)
target_link_libraries(kernel_times PRIVATE ftm_exact ${CMAKE_DL_LIBS})
set_target_properties(kernel_times PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
