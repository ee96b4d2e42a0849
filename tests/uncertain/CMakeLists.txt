ftm_tests(uncertain ftm_driver)
add_dependencies(test_uncertain ftm)
