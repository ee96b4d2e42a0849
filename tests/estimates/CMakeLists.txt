find_package(nlohmann_json REQUIRED)

ftm_tests(estimates ftm_frontend ftm_runtime nlohmann_json::nlohmann_json)
add_dependencies(test_estimates ftm)
