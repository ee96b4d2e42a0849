ftm_layer(bayes backends/bayes ftm_common)
