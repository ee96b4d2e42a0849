ftm_layer(frontend frontend ftm_ir)
