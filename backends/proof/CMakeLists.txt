ftm_layer(proof backends/proof ftm_paths)
