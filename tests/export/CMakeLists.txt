find_package(nlohmann_json REQUIRED)

ftm_tests(export ftm_export ftm_frontend ftm_markov nlohmann_json::nlohmann_json)
