find_package(pugixml REQUIRED)

ftm_layer(export backends/export ftm_common)
target_link_libraries(ftm_export PRIVATE ftm_stpn pugixml::pugixml)
