#!/usr/bin/env python3
"""Write the synthetic data of recall.ftm and metros.ftm: generate.py [FOLDER]

Nothing here was measured. The laws below are made up, and the fits should come close to them.
"""
import math
import random
import sys
from datetime import datetime, timedelta
from pathlib import Path
from statistics import NormalDist

SEED = 4
START = datetime(2024, 1, 1)
HOURS = 731 * 24
TRAINS = {"R01": 3, "R02": 3, "R03": 4, "R04": 4, "R05": 4, "R06": 5}
OVERHAUL_EVERY = 120 * 24

Row = tuple[object, ...]


def weibull(draws: random.Random, shape: float, scale: float) -> float:
    # Only `random()` is promised to give the same numbers in every version of Python.
    return scale * (-math.log(1 - draws.random())) ** (1 / shape)


def stamp(hours: float) -> str:
    return f"{START + timedelta(seconds=round(hours * 3600)):%Y-%m-%d %H:%M:%S}"


def first_alarms(draws: random.Random) -> dict[str, float]:
    """The hours from a maintenance to each alarm."""
    warm = weibull(draws, 2, 4000)
    return {
        "IT1": weibull(draws, 1, 4000),
        "IT2": weibull(draws, 1, 6000),
        "CL1": warm,
        "CL2": warm + 500 * math.exp(0.5 * NormalDist().inv_cdf(draws.random())),
        "DR7": weibull(draws, 1, 5000),  # A door, which the model does not read.
    }


def coach_history(draws: random.Random, coach: str, overhaul: float,
                  alarms: list[Row], work: list[Row]) -> None:
    new = 0.0
    while new < HOURS:
        ages = first_alarms(draws)
        failed = new + min(max(ages["IT1"], ages["IT2"]), ages["CL2"])
        called_in = failed + 24 + 120 * draws.random()
        while overhaul <= new:
            overhaul += OVERHAUL_EVERY
        start = min(called_in, overhaul)
        for code, age in ages.items():
            if new + age < min(start, HOURS):
                alarms.append((stamp(new + age), coach, code, "A"))
                if draws.random() < 0.3:  # The second board records it too.
                    alarms.append((stamp(new + age + 1 / 3600), coach, code, "B"))
        new = start + 8
        if new < HOURS:
            kind = "repair" if start == called_in else "overhaul"
            work.append((stamp(start), stamp(new), coach, kind))


def regional(draws: random.Random) -> dict[str, list[Row]]:
    trains: list[Row] = []
    alarms: list[Row] = []
    work: list[Row] = []
    for number, (train, length) in enumerate(TRAINS.items(), start=1):
        for position in range(1, length + 1):
            coach = f"C{number}{position}"
            trains.append((train, position, coach))
            coach_history(draws, coach, number * 19 * 24 + 6, alarms, work)
    return {
        "trains.csv": [("train", "position", "coach"), *trains],
        "alarms.csv": [("time", "coach", "code", "board"), *sorted(alarms)],
        "work.csv": [("opened", "closed", "coach", "kind"), *sorted(work)],
    }


def metro(draws: random.Random, trains: int, months: int, pace: float, scale: float,
          beta: float) -> list[Row]:
    """Two trains are delivered a month, and the fleet has scale * km^beta failures."""
    rows: list[Row] = [("month", "km", "failures")]
    total = 0
    next_failure = weibull(draws, 1, 1)
    for month in range(months):
        km = round(min(2 * (month + 1), trains) * pace * (0.9 + 0.2 * draws.random()))
        total += km
        failures = 0
        while next_failure <= scale * total**beta:
            failures += 1
            next_failure += weibull(draws, 1, 1)
        rows.append((f"{2022 + month // 12}-{month % 12 + 1:02}-01", km, failures))
    return rows


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    tables = regional(random.Random(SEED))
    tables["metro1.csv"] = metro(random.Random(SEED + 1), 23, 24, 7000, 0.02, 0.65)
    tables["metro2.csv"] = metro(random.Random(SEED + 2), 50, 42, 10_500, 0.12, 0.5)
    for name, rows in tables.items():
        lines = (",".join(map(str, row)) + "\n" for row in rows)
        (folder / name).write_text("".join(lines), newline="\n")


if __name__ == "__main__":
    main()
