ftm_layer(exact backends/exact ftm_common ftm_jit)
