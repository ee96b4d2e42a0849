ftm_layer(evidence backends/evidence ftm_exact)
