# The tests are in editors/vscode/test.
ftm_npm_tests(vscode editors/vscode)
