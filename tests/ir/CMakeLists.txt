ftm_tests(ir ftm_frontend)
