find_package(pugixml REQUIRED)

ftm_tests(nets ftm_driver pugixml::pugixml)
add_dependencies(test_nets ftm)
