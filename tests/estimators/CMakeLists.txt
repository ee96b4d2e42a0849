ftm_tests(estimators ftm_runtime)
