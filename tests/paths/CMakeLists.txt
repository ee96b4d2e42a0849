ftm_tests(paths ftm_driver)
add_dependencies(test_paths ftm)
