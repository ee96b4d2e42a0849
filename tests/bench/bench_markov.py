"""The Markov engine against PRISM and SCRAM, its memory, and the compressor without sampling."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path

from harness import ROOT, Bench, Command, Failed, Figure, Usage, ratio

PATHS = {
    "prism": "PRISM's launcher, bin/prism",
    "scram": "the scram program",
    "corpus": "a folder with openpsa/, galileo/ and storm-json/",
}

MODELS = ROOT / "tests/bench/models/chains.ftm"
WITH_LIKE_PARTS = {
    "Interlocking": "failures(within: 10 years)",
    "Unit": "unavailability(within: 1 year)",
    "Feeder": "unreliability(at: 10 years)",
}
IRREDUCIBLE = {
    "Ventilation": "unreliability(at: 1000 h)",
    "Bogie": "failures(within: 6 years)",
    "Substation": "unreliability(at: 10 years)",
}
CHAINS = WITH_LIKE_PARTS | IRREDUCIBLE
PRISM_ENGINES = ("sparse", "hybrid", "explicit", "mtbdd")
STATIONS = ("Aachen_scheduled_single.json", "Wuppertal_scheduled_single.json")
GIGABYTE = 2**30


def value_of(usage: Usage) -> float:
    return json.loads(usage.stdout)["results"][0]["value"]


def solve(bench: Bench, name: str) -> Command:
    return [
        *(bench.ftm, "run", MODELS, "--of", name, "--measure", CHAINS[name]),
        *("--engine", "markov", "--format", "json"),
    ]


def export(bench: Bench, name: str, target: str) -> Path:
    file = bench.scratch / f"{name}.{target}"
    question = ("--of", name, "--measure", CHAINS[name])
    bench.once([bench.ftm, "emit", MODELS, *question, "--to", target, "-o", file])
    return file


def best_of_prism(bench: Bench, name: str) -> tuple[str, Usage]:
    """An engine is stopped once it cannot be the best any more."""
    files = [export(bench, name, target) for target in ("prism", "prism-properties")]
    command = [bench.path("prism"), *files, "-javamaxmem", "4g", "-cuddmaxmem", "2g"]
    runs: dict[str, Usage] = {}
    for engine in PRISM_ENGINES:
        limit = min((2 * usage.seconds for usage in runs.values()), default=600)
        try:
            runs[engine] = bench.once([*command, f"-{engine}"], timeout=limit)
        except Failed:
            if not runs:
                raise
    return min(runs.items(), key=lambda run: run[1].seconds)


def bench_prism(bench: Bench) -> Iterator[Figure]:
    for name in CHAINS:
        engine, theirs = best_of_prism(bench, name)
        ours = bench.best(solve(bench, name))
        result = re.search(r"^Result: (\S+)", theirs.stdout, re.MULTILINE)
        if not result or not math.isclose(float(result[1]), value_of(ours), rel_tol=1e-4):
            raise Failed(f"{name}: ftm finds {value_of(ours)}, and PRISM {result and result[1]}")
        states = re.search(r"^States:\s+(\d+)", theirs.stdout, re.MULTILINE)
        title = f"PRISM ({engine}) over markov, {name}, {states and states[1]} states"
        yield ratio(title, theirs, ours, at_least=5 if name in WITH_LIKE_PARTS else None)


def bench_markov_memory(bench: Bench) -> Iterator[Figure]:
    """The whole process, less what it takes with nothing to solve."""
    idle = bench.once([bench.ftm, "check", MODELS]).peak_bytes
    for name in IRREDUCIBLE:
        # The plan goes to standard error. Without lumping it counts all the states that were built.
        explain = [*solve(bench, name), "--explain-plan", "--disable-pass", "lump"]
        usage = bench.once(["sh", "-c", 'exec "$@" 2>&1', "sh", *explain])
        size = re.search(r"([\d,]+) states and ([\d,]+) transitions", usage.stdout)
        if not size:
            raise Failed(f"the plan for {name} does not give its size")
        states, transitions = (int(number.replace(",", "")) for number in size.groups())
        used = usage.peak_bytes - idle
        yield Figure(
            f"bytes over (100 a state + 16 a transition), {name}",
            used / (100 * states + 16 * transitions),
            at_most=1,
            detail=f"{used / 2**20:.0f} MB, {size[0]}",
        )


def bench_dynamic_trees(bench: Bench) -> Iterator[Figure]:
    corpus = bench.path("corpus")
    options = ("--bdd", "--probability", "true", "-l", "1", "-o", "report.xml")
    scram = bench.best([bench.path("scram"), *options, next(corpus.rglob("edf9204.xml"))])
    trees = {corpus / "galileo/hecs.false-8-1.dft": "1 h"}
    trees.update({corpus / "storm-json" / station: "90 h" for station in STATIONS})
    for tree, time in trees.items():
        ours = bench.best([bench.ftm, "run", tree, "--measure", f"unreliability(at: {time})"])
        yield ratio(f"{tree.stem} over SCRAM on edf9204", ours, scram, at_most=1)


def bench_compressor_chain(bench: Bench) -> Iterator[Figure]:
    usage = bench.once(
        [
            *(bench.ftm, "run", ROOT / "examples/compressor.ftm", "--under", "current"),
            *("--measure", "failures(within: 6 years)", "--engine", "markov", "--format", "json"),
        ]
    )
    yield Figure("failures within 6 years", value_of(usage), at_least=0.1337, at_most=0.1341)
    yield Figure("seconds", usage.seconds)
    yield Figure("peak GB", usage.peak_bytes / GIGABYTE, at_most=2)
