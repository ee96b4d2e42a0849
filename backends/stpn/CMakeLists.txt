ftm_layer(stpn backends/stpn ftm_common)
