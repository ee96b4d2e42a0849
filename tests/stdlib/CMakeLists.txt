ftm_tests(stdlib ftm_driver)
add_dependencies(test_stdlib ftm)
