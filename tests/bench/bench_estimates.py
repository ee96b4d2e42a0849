"""Fits of many observations, and the monitor on a large fleet."""

import random
import re
import shutil
from collections.abc import Iterator

from harness import ROOT, Bench, Figure, ratio


def bench_fit_table(bench: Bench) -> Iterator[Figure]:
    """Five laws with their bounds should cost little more than reading the table for one."""
    draws = random.Random(1)
    with (bench.scratch / "lives.csv").open("w") as table:
        table.write("time,failed\n")
        for _ in range(300_000):
            life, end = draws.gammavariate(3, 50), 300 * draws.random()
            table.write(f"{min(life, end):.6f},{int(life < end)}\n")
    fit = [bench.ftm, "fit", "lives.csv", "--law"]
    every, one = bench.best([*fit, "auto"]), bench.best([*fit, "exponential"])
    yield ratio("five laws over one, on 300,000 censored times", every, one, at_most=4)


def bench_monitor(bench: Bench) -> Iterator[Figure]:
    """The example's fleet, many times over. The cost should grow with its size, and no faster."""

    def fleet_of(copies: int) -> list[str]:
        folder = bench.scratch / str(copies)
        (folder / "data").mkdir(parents=True)
        shutil.copy(ROOT / "examples/recall.ftm", folder)
        for name in ("alarms.csv", "work.csv", "trains.csv"):
            header, rows = (ROOT / "examples/data" / name).read_text().split("\n", 1)
            text = "".join(re.sub(r"\b[RC]\d\d\b", rf"\g<0>-{i}", rows) for i in range(copies))
            (folder / "data" / name).write_text(f"{header}\n{text}")
        return [str(bench.ftm), "monitor", str(folder / "recall.ftm")]

    large, small = bench.best(fleet_of(100)), bench.best(fleet_of(10))
    yield ratio("monitoring 600 trains over 60", large, small, at_most=15)
