"""From a synthetic alarm log of the size of Carnevali et al. to ten fitted laws, against mawk."""

import json
import math
import random
from collections.abc import Callable, Iterator
from datetime import datetime, timezone
from pathlib import Path

from harness import Bench, Failed, Figure, Usage, ratio

ROWS = 5_300_000
BATCH = 10_000
COACHES = [f"711-{number:03}" for number in range(60)]
START = 1_595_000_000_000
HOUR = 3_600_000
SPAN = 3 * 8760 * HOUR
MEGABYTE = 2**20
# The alarms 9:1 to 9:10 are fitted. The other 200 codes make up nearly all rows.
RATES = {number: 2e-4 * number for number in range(1, 11)}

Row = tuple[int, str, int, int]
"""Time, coach, system and number."""


def batches(chance: random.Random) -> Iterator[list[Row]]:
    """Poisson streams, in order of time but for the fitted alarms."""
    kinds = [(coach, 1 + code // 25, code % 25) for coach in COACHES for code in range(200)]
    length = SPAN // (ROWS // BATCH)
    for start in range(START, START + SPAN - length + 1, length):
        rows = []
        for number, rate in RATES.items():
            mean = HOUR / (rate * len(COACHES))
            time = chance.expovariate(1 / mean)
            while time < length:
                rows.append((start + int(time), chance.choice(COACHES), 9, number))
                time += chance.expovariate(1 / mean)
        times = range(start, start + length, length // BATCH)
        picks = chance.choices(kinds, k=BATCH - len(rows))
        yield rows + [(time, *kind) for time, kind in zip(times, picks)]


def wide_lines(rows: list[Row]) -> list[str]:
    return [
        f"711-062,{coach},MD,PDM,{time},{system},{number},0,{'OFF' if time % 11 == 0 else 'ON'},"
        "Master Assente,711-063,54,45.4592,9.23029,,0\n"
        for time, coach, system, number in rows
    ]


def narrow_lines(rows: list[Row]) -> list[str]:
    hours = {
        hour: f"{datetime.fromtimestamp(hour * 3600, timezone.utc):%Y-%m-%d %H}"
        for hour in {row[0] // HOUR for row in rows}
    }
    return [
        f"{coach},{hours[time // HOUR]}:{time // 60_000 % 60:02}:{time // 1000 % 60:02},"
        f"{system}:{number}\n"
        for time, coach, system, number in rows
    ]


def write_case(
    folder: Path, header: str, lines: Callable[[list[Row]], list[str]], roles: str
) -> None:
    chance = random.Random(1)
    with open(folder / "alarms.csv", "w") as file:
        file.write(header + "\n")
        for rows in batches(chance):
            file.write("".join(lines(rows)))
    with open(folder / "work.csv", "w") as file:
        file.write("coach,time\n")
        for coach in COACHES:
            for time in [START, *(START + chance.randrange(SPAN) for _ in range(8))]:
                file.write(f"{coach},{time}\n")
    faults = "".join(
        f'  fault f{number} ~ fit(best, alarms, code: "9:{number}", since: work)\n'
        for number in RATES
    )
    (folder / "model.ftm").write_text(
        f'log alarms from "alarms.csv" {{ {roles}; merge_within = 2 s }}\n'
        'log work from "work.csv" { unit = coach; time = time }\n'
        f"component Traction {{\n{faults}}}\n"
    )


def check_rates(usage: Usage, share_kept: float) -> None:
    report = json.loads(usage.stdout)
    if report["logs"][0]["rows"]["read"] != ROWS:
        raise Failed(f"ftm read {report['logs'][0]['rows']['read']} rows")
    for fit, rate in zip(report["fits"], RATES.values(), strict=True):
        events, exposure = fit["data"]["exact"], fit["data"]["exposure"]
        if abs(math.log(events / exposure / (rate * share_kept))) > 4.5 / math.sqrt(events):
            raise Failed(f"{fit['name']} has a rate of {events / exposure:.3g}, not {rate:.3g}")


def race(
    bench: Bench, name: str, column: int, share_kept: float, at_most: float | None
) -> Iterator[Figure]:
    count = f"{{ rows[${column}]++ }} END {{ for (key in rows) print key, rows[key] }}"
    mawk = bench.best(["mawk", "-F,", count, "alarms.csv"])
    ftm = bench.best([bench.ftm, "fit", "model.ftm", "--format", "json"])
    check_rates(ftm, share_kept)
    yield ratio(f"ftm fit over mawk, {name}", ftm, mawk, at_most)
    yield Figure(f"peak MB, {name}", ftm.peak_bytes / MEGABYTE, at_most=200)


def bench_logs(bench: Bench) -> Iterator[Figure]:
    header = (
        "source,name,machine_type,alert_type,ts,cod,id,id1,event_type, master,pantograph,speed,"
        "lat,lon,extra,depot"
    )
    roles = 'unit = name; time = ts; code = cod, id; keep when event_type == "ON"'
    write_case(bench.scratch, header, wide_lines, roles)
    yield from race(bench, "16 columns, Unix times", 2, 10 / 11, at_most=1)
    # The narrowest log there can be is the best case for mawk.
    roles = "unit = coach; time = time; code = alarm"
    write_case(bench.scratch, "coach,time,alarm", narrow_lines, roles)
    yield from race(bench, "3 columns, dates", 1, 1, at_most=1)
