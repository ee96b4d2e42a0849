find_package(nlohmann_json REQUIRED)

ftm_tests(logs ftm_runtime nlohmann_json::nlohmann_json)
add_dependencies(test_logs ftm)
