ftm_layer(frontend frontend ftm_ir)
target_link_libraries(ftm_frontend PRIVATE ftm_grammar)
