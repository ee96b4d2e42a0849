find_package(nlohmann_json REQUIRED)

ftm_layer(lsp editors/lsp ftm_driver)
target_link_libraries(ftm_lsp PRIVATE nlohmann_json::nlohmann_json)
target_include_directories(ftm_lsp PRIVATE ${PROJECT_BINARY_DIR}/generated)

# The program has the command; the driver's library knows nothing of it.
target_link_libraries(ftm PRIVATE ftm_lsp)
