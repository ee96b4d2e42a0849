ftm_layer(paths backends/paths ftm_sampling)
