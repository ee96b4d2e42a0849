"""The Bayesian network against simulation, and uncertain parameters against fixed ones."""

import json
from collections.abc import Iterator

from harness import Bench, Failed, Figure, ratio

SPARES = """
param life ~ lognormal(median: 1000 h, sigma: 0.4)
component Pumps {
  fault main ~ weibull(shape: 2, scale: life)
  fault standby[2] ~ weibull(shape: 2, scale: life) dormant 0.2
  fails when spare(main, standby)
}
"""


def bench_bayes(bench: Bench) -> Iterator[Figure]:
    (bench.scratch / "spares.ftm").write_text(SPARES)
    run = (bench.ftm, "run", "spares.ftm", "--measure", "unreliability(at: 1500 h)")
    run += ("--threads", "1", "--format", "json")
    fixed = (*run, "--set", "life=1000 h")
    network = bench.best([*fixed, "--engine", "bayes"])
    sampled = bench.best([*fixed, "--engine", "jit", "--precision", "0.1%"])
    ours, theirs = (json.loads(usage.stdout)["results"][0] for usage in (network, sampled))
    low, high = theirs["interval"]
    if abs(ours["value"] - theirs["value"]) > 1.15 * (high - low) + ours["error"]:
        raise Failed(f"bayes finds {ours['value']}, and jit {theirs['value']}")
    yield ratio("jit at 0.1% over bayes, two warm Weibull spares", sampled, network, at_least=3)
    million = ("--engine", "jit", "--runs", "1000000")
    drawn, plain = bench.best([*run, *million]), bench.best([*fixed, *million])
    yield ratio("jit with a draw in each run over jit without", drawn, plain)
