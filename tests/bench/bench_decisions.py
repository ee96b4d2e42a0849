"""What runs that keep in step gain and cost, and what solving a total part by part saves."""

import json
import math
from collections.abc import Iterator

from harness import ROOT, Bench, Command, Figure, ratio

RUNS = 400_000


def half_width(result: dict[str, list[float]]) -> float:
    low, high = result["interval"]
    return (high - low) / 2


def compressor(bench: Bench, policies: str) -> Command:
    return [
        *(bench.ftm, "run", ROOT / "examples/compressor.ftm", "--under", policies),
        *("--measure", "failures(within: 6 years)", "--format", "json"),
        *("--engine", "jit", "--runs", str(RUNS), "--threads", "1"),
    ]


def bench_in_step(bench: Bench) -> Iterator[Figure]:
    both = bench.best(compressor(bench, "current, no_minor_overhaul"))
    found = json.loads(both.stdout)
    apart = math.hypot(*map(half_width, found["results"]))
    gain = (apart / half_width(found["differences"][0])) ** 2
    yield Figure("variance of a difference, apart over in step", gain, at_least=2)
    one = bench.best(compressor(bench, "current"))
    yield ratio("two policies in step over one alone", both, one, at_most=3)


def bench_sums(bench: Bench) -> Iterator[Figure]:
    command = [
        *(bench.ftm, "run", ROOT / "examples/running_gear.ftm"),
        *("--study", "break_even", "--engine", "markov"),
    ]
    whole = bench.best([*command, "--disable-pass", "split-sums"])
    yield ratio("break-even prices whole over part by part", whole, bench.best(command))
