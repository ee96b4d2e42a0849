find_package(nlohmann_json REQUIRED)

ftm_tests(lsp ftm_lsp nlohmann_json::nlohmann_json)
add_dependencies(test_lsp ftm)
