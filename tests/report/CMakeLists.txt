ftm_npm_tests(report tests/report)
