ftm_layer(common backends/common ftm_ir ftm_runtime)
