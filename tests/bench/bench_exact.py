"""The exact engine against SCRAM and librbd, and on long trains."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from harness import Bench, Command, Failed, Figure, Usage, ratio

PATHS = {
    "scram": "the SCRAM program",
    "aralia": "a folder with the Aralia trees as Open-PSA files",
    "librbd": "librbd's shared library",
}
ARALIA = ("baobab", "cea", "chinese", "das", "edf", "elf", "ftr", "isp", "jbd")
GIGABYTE = 2**30
POINTS = 200_000

TRAIN = """
param length = 100
component Pair(rate: rate) {
  fault f[2] ~ exponential(rate: rate)
  fails when all(f)
}
component Coach {
  part quick[2]: Pair(rate: 1e-5 / h)
  part slow[3]: Pair(rate: 3e-6 / h)
  fails when any(quick, slow)
}
train Long {
  coach car[length]: Coach
  fails when count(coaches) > 2 or adjacent(2, coaches)
}
"""


def exactly(bench: Bench, file: Path, measure: str) -> Command:
    return [bench.ftm, "run", file, "--measure", measure, "--engine", "exact", "--format", "json"]


def result_of(usage: Usage) -> dict:
    return json.loads(usage.stdout)["results"][0]


def bench_aralia(bench: Bench) -> Iterator[Figure]:
    trees = sorted(f for f in bench.path("aralia").glob("*.xml") if f.name.startswith(ARALIA))
    if not trees:
        raise Failed("there is no Aralia tree in that folder")
    scram = [bench.path("scram"), "--bdd", "--probability", "true", "-l", "1"]
    ratios = {}
    for tree in trees:
        theirs = bench.best([*scram, tree])
        ours = bench.best(exactly(bench, tree, "unavailability(at: 1 year)"))
        report = ElementTree.fromstring(theirs.stdout)
        expected = float(report.find(".//sum-of-products").get("probability"))
        if abs(result_of(ours)["value"] - expected) > 1e-5 * expected:
            raise Failed(f"{tree.name}: ftm finds {result_of(ours)['value']}, and SCRAM {expected}")
        ratios[tree.stem] = ours.seconds / theirs.seconds
        if tree.stem == "das9701":
            yield ratio("das9701: time over SCRAM's", ours, theirs, at_most=0.25)
            yield Figure("das9701: memory over SCRAM's", ours.peak_bytes / theirs.peak_bytes, 1)
    mean = statistics.geometric_mean(ratios.values())
    yield Figure("time over SCRAM's, geometric mean", mean, 0.33, detail=f"{len(trees)} trees")
    worst = max(ratios, key=ratios.get)
    yield Figure("time over SCRAM's, at worst", ratios[worst], 1, detail=worst)


def bench_nus9601(bench: Bench) -> Iterator[Figure]:
    tree = bench.path("aralia") / "nus9601.xml"
    usage = bench.once(exactly(bench, tree, "unavailability(at: 1 year)"))
    result = result_of(usage)
    yield Figure("seconds", usage.seconds, at_most=60)
    yield Figure("peak GB", usage.peak_bytes / GIGABYTE, at_most=4)
    detail = f"{result['value']:.6g} ± {result['error']:.2g}"
    yield Figure("error over value", result["error"] / result["value"], detail=detail)


def kernel_times(bench: Bench, needed: int, of: int, points: int, *peer: Path) -> dict[str, float]:
    build = bench.ftm.parent
    bench.once(["cmake", "--build", build, "--target", "kernel_times"])
    clock = "cpu" if bench.cpu_time else "wall"
    usage = bench.once([build / "kernel_times", needed, of, points, clock, *peer])
    return {name: float(value) for name, value in map(str.split, usage.stdout.splitlines())}


def bench_librbd(bench: Bench) -> Iterator[Figure]:
    for needed, of, target in (8, 15, 1 / 3), (4, 6, 1):
        times = kernel_times(bench, needed, of, POINTS, bench.path("librbd"))
        detail = f"{times['ftm']:.3g} s / {times['librbd']:.3g} s"
        name = f"{needed}-of-{of} at 200,000 points: time over librbd's"
        yield Figure(name, times["ftm"] / times["librbd"], target, detail=detail)


def bench_kernel(bench: Bench) -> Iterator[Figure]:
    """Few enough points to stay in the cache, as the engine's own chunks do."""
    points = 4096
    for needed, of in (4, 6), (8, 15), (20, 40), (40, 80):
        times = kernel_times(bench, needed, of, points)
        saved = (times["loop"] - times["compiled"]) / points
        each = 1e9 / points / times["steps"]
        detail = (
            f"{times['steps']:.0f} steps; {times['loop'] * each:.3f} ns a step in the loop,"
            f" {times['compiled'] * each:.3f} compiled;"
            f" {1e3 * times['compiling']:.1f} ms to compile"
        )
        even = times["compiling"] / saved if saved > 0 else float("inf")
        yield Figure(f"{needed}-of-{of}: points at which compiling pays", even, detail=detail)


def bench_train(bench: Bench) -> Iterator[Figure]:
    model = bench.scratch / "train.ftm"
    model.write_text(TRAIN)
    command = exactly(bench, model, "reliability(at: 0 h .. 6000 h step 4 h)")
    long, short = (bench.best([*command, "--set", f"length={n}"]) for n in (1000, 100))
    yield ratio("1,000 coaches over 100", long, short, at_most=15)
