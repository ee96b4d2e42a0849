ftm_layer(sim backends/sim ftm_sampling)
