ftm_tests(markov ftm_markov ftm_frontend ftm_jit ftm_sampling)
