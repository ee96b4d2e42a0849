ftm_tests(simulation ftm_frontend ftm_jit)
