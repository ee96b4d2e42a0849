ftm_layer(ir ir)
