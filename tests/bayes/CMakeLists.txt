ftm_tests(bayes ftm_driver)
add_dependencies(test_bayes ftm)
