"""`ftm check` against SCRAM's validation, and on ten times the text."""

import re
from collections.abc import Iterator

from harness import Bench, Figure, Usage, ratio

PATHS = {
    "scram": "the SCRAM program",
    "aralia": "a folder with the Aralia trees as Open-PSA files",
}

SYSTEM = """
param period_# = 3 months
component Door_#(supply: event) {
  fault controller ~ exponential(rate: 3e-5 / h)
  fault drive ~ phases(good: weibull(shape: 2, scale: 3 years), worn: exponential(mean: 4 months))
  alarm slow on drive is worn detects 90%
  fails when controller or drive or supply
}
component Car_# {
  fault battery ~ exponential(mean: 20 years)
  part door[4]: Door_#(supply: battery)
  fails when count(door) > 1
}
policy routine_# for Door_# {
  task inspect every period_# { cost 40 EUR; if slow { restore all } }
}
study risk_# of Car_# under routine_# { require unreliability(at: 1 year) < 10% }
"""


def checked(bench: Bench, name: str, text: str) -> Usage:
    file = bench.scratch / f"{name}.ftm"
    file.write_text(text)
    return bench.best([bench.ftm, "check", file])


def tenfold(tree: str) -> str:
    """One component that holds ten renamed copies of an imported tree."""
    members = "\n".join(line for line in tree.splitlines() if line.startswith(" "))
    members = members.replace("fails when", "gate top0 =")
    copies = [re.sub(r"\b(e|g|r|top)(\d+)\b", rf"\1\2_{copy}", members) for copy in range(10)]
    tops = " or ".join(f"top0_{copy}" for copy in range(10))
    return "\n".join(["component Tenfold {", *copies, f"  fails when {tops}", "}"])


def systems(count: int) -> str:
    return "".join(SYSTEM.replace("#", str(number)) for number in range(count))


def bench_check_tree(bench: Bench) -> Iterator[Figure]:
    original = bench.path("aralia") / "das9701.xml"
    tree = bench.once([bench.ftm, "import", original]).stdout
    once = checked(bench, "das9701", tree)
    ten = checked(bench, "tenfold", tenfold(tree))
    yield ratio("ftm check of ten times das9701 over once", ten, once, at_most=12)
    scram = bench.best([bench.path("scram"), "--validate", original])
    yield ratio("ftm check of das9701 over scram --validate", once, scram, at_most=1)


def bench_check_studies(bench: Bench) -> Iterator[Figure]:
    few = checked(bench, "few", systems(200))
    many = checked(bench, "many", systems(2000))
    yield ratio("ftm check of 2,000 maintained systems over 200", many, few, at_most=12)
