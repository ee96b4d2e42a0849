"""The compiled simulator against the interpreter, and against a program for one model alone."""

import json
import math
import os
from collections.abc import Iterator

from harness import ROOT, Bench, Command, Failed, Figure, Usage, ratio

PAPER_RUNS = 40_000
MEGABYTE = 2**20


def compressor(bench: Bench, engine: str, runs: int) -> Command:
    return [
        *(bench.ftm, "run", ROOT / "examples/compressor.ftm", "--under", "current"),
        *("--measure", "failures(within: 6 years)", "--format", "json"),
        *("--engine", engine, "--runs", str(runs), "--threads", "1"),
    ]


def check_agreement(ours: Usage, baseline: Usage) -> None:
    result = json.loads(ours.stdout)["results"][0]
    low, high = result["interval"]
    _, mean, _, half_width, *_ = baseline.stdout.split()
    if abs(result["value"] - float(mean)) > 2.3 * math.hypot((high - low) / 2, float(half_width)):
        raise Failed(f"ftm finds {result['value']} failures, and the baseline {mean}")


def bench_compressor(bench: Bench) -> Iterator[Figure]:
    program = bench.scratch / "compressor_baseline"
    source = ROOT / "tests/bench/compressor_baseline.cpp"
    compiler = os.environ.get("CXX", "g++")
    bench.once([compiler, "-std=c++20", "-O3", "-march=native", source, "-o", program])
    baseline = bench.best([program, str(PAPER_RUNS)])
    jit = bench.best(compressor(bench, "jit", PAPER_RUNS))
    sim = bench.best(compressor(bench, "sim", PAPER_RUNS))
    check_agreement(jit, baseline)
    check_agreement(sim, baseline)
    # Half of the shorter job is compilation.
    longer = [bench.best(compressor(bench, engine, 10 * PAPER_RUNS)) for engine in ("sim", "jit")]
    yield ratio("sim over jit, 400,000 runs", longer[0], longer[1], at_least=5)
    yield ratio("sim over jit, 40,000 runs", sim, jit)
    yield ratio("jit over the baseline, 40,000 runs", jit, baseline, at_most=25)
    many = bench.once(compressor(bench, "jit", 25 * PAPER_RUNS))
    yield Figure("peak MB, 40,000 runs", jit.peak_bytes / MEGABYTE, at_most=150)
    yield Figure("peak MB, 1,000,000 runs", many.peak_bytes / MEGABYTE, at_most=150)


def bench_start(bench: Bench) -> Iterator[Figure]:
    idle = bench.best(["true"])
    yield ratio("ftm --version over true", bench.best([bench.ftm, "--version"]), idle)
    check = bench.best([bench.ftm, "check", ROOT / "examples/compressor.ftm"])
    yield ratio("ftm check of the compressor over true", check, idle)
