ftm_tests(runtime ftm_runtime)
