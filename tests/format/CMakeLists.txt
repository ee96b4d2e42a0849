ftm_tests(format ftm_frontend)
add_dependencies(test_format ftm)
