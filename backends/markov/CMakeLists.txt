ftm_layer(markov backends/markov ftm_common)
