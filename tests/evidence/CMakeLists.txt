ftm_tests(evidence ftm_driver)
add_dependencies(test_evidence ftm)
