ftm_tests(sampling ftm_sampling)
