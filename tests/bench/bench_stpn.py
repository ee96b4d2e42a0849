"""State classes against simulation: what they gain where they apply, and cost where they do not."""

from collections.abc import Iterator

from harness import ROOT, Bench, Command, Figure, ratio

MODELS = ROOT / "tests/bench/models/timers.ftm"


def ask(bench: Bench, name: str, time: str, engine: str) -> Command:
    question = ("--of", name, "--measure", f"unreliability(at: {time})")
    return [bench.ftm, "run", MODELS, *question, "--engine", engine, "--threads", "1"]


def bench_state_classes(bench: Bench) -> Iterator[Figure]:
    for name, time in (("Lag", "3 h"), ("Pair", "30 years")):
        simulated = bench.best([*ask(bench, name, time, "jit"), "--precision", "0.2%"])
        solved = bench.best(ask(bench, name, time, "stpn"))
        yield ratio(f"jit at 0.2% over stpn, {name}", simulated, solved, at_least=2)


def bench_futile_classes(bench: Bench) -> Iterator[Figure]:
    planned = bench.best(ask(bench, "Crowd", "2000 h", "auto"))
    direct = bench.best(ask(bench, "Crowd", "2000 h", "jit"))
    yield ratio("auto over jit where stpn gives up", planned, direct, at_most=1.5)
