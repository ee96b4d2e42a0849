ftm_tests(syntax ftm_frontend)
