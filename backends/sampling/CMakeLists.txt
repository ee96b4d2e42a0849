ftm_layer(sampling backends/sampling ftm_common)
