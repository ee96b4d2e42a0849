ftm_tests(frontend ftm_frontend)
