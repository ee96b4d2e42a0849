find_package(nlohmann_json REQUIRED)

ftm_tests(decisions ftm_driver nlohmann_json::nlohmann_json)
add_dependencies(test_decisions ftm)
