find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)

ftm_tests(checks ftm_frontend nlohmann_json::nlohmann_json pugixml::pugixml)
add_dependencies(test_checks ftm)
