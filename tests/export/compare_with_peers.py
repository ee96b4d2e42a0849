#!/usr/bin/env python3
"""Solves ftm's exports with other tools, and compares their answers with ftm's own.

Without files it takes the models beside this script. A tool that is not named is left out.
"""

import argparse
import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import uppaal_harness

HERE = Path(__file__).resolve().parent
RUNS = 200_000
STANDARD_ERRORS = 4.5


class Refused(Exception):
    """The format cannot express the model."""


@dataclass(frozen=True)
class Answer:
    value: float
    margin: float


@dataclass(frozen=True)
class Subject:
    """A model, and what it takes to export and to solve it."""

    ftm: Path
    arguments: list[str]
    folder: Path

    def command(self, verb: str, measures: list[str], *flags: str) -> list[str | Path]:
        asked = [word for measure in measures for word in ("--measure", measure)]
        return [self.ftm, verb, *self.arguments, *asked, *flags]

    def export(self, target: str, measures: list[str], name: str) -> Path:
        done = subprocess.run(self.command("emit", measures, "--to", target),
                              capture_output=True, text=True, timeout=300)
        if done.returncode == 1:
            raise Refused(re.search(r"error.*", done.stderr)[0])
        done.check_returncode()
        path = self.folder / name
        path.write_text(done.stdout)
        return path

    def solve(self, measures: list[str]) -> list[Answer]:
        printed = output(self.command("run", measures, "--format", "json"))
        answers = []
        for result in json.loads(printed)["results"]:
            low, high = map(float, result.get("interval", (0, 0)))
            margin = 0 if low == high else (high - low) / 3.92 * STANDARD_ERRORS
            answers.append(Answer(float(result["value"]), margin + float(result.get("error", 0))))
        return answers


def output(command: list[str | Path]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {(done.stdout + done.stderr)[-600:]}")
    return done.stdout


def by_scram(scram: Path, subject: Subject, measures: list[str], hours: float) -> list[Answer]:
    tree = subject.export("openpsa", measures, "tree.xml")
    report = output([scram, "--bdd", "--probability", "true", "-l", "1", "--mission-time",
                     str(hours), tree])
    value = float(re.search(r'<sum-of-products[^>]* probability="(.*?)"', report)[1])
    return [Answer(value, 1e-5 * value)]


def by_prism(prism: Path, subject: Subject, measures: list[str]) -> list[Answer]:
    model = subject.export("prism", measures, "model.prism")
    properties = subject.export("prism-properties", measures, "model.props")
    log = output([prism, model, properties, "-sparse", "-gs", "-epsilon", "1e-9",
                  "-maxiters", "1000000"])
    if error := re.search(r"^Error.*", log, re.M):
        raise RuntimeError(error[0])
    values = map(float, re.findall(r"^Result: (\S+)", log, re.M))
    # Its iterations stop on a small step, which leaves a far larger error on a stiff chain.
    return [Answer(value, 1e-5 * value + 1e-9 if value < math.inf else 0) for value in values]


def by_dftres(jar: Path, subject: Subject, measures: list[str]) -> list[Answer | None]:
    answers: list[Answer | None] = []
    for measure in measures:
        model = subject.export("jani", [measure], "model.jani")
        log = output(["java", "-jar", jar, "--mc", "--no-forcing", "-p", "1", "-s", "1",
                      "-n", str(RUNS), model])
        found = re.search(r"point estimate: (\S+),\nvar: (\S+),", log)
        if not found:  # It takes no arithmetic on properties.
            answers.append(None)
            continue
        value, variance = map(float, found.groups())
        error = 0 if math.isnan(variance) else math.sqrt(variance / RUNS)
        answers.append(Answer(value, STANDARD_ERRORS * error))
    return answers


def by_uppaal_harness(options: argparse.Namespace, subject: Subject,
                      measures: list[str]) -> list[Answer]:
    model = subject.export("uppaal", measures, "model.xml")
    output(["xmllint", "--noout", "--nonet", "--dtdvalid", options.uppaal_dtd, model])
    if options.uppaal_parser:
        output([options.uppaal_parser, model])
    return [Answer(mean, STANDARD_ERRORS * error)
            for mean, error in uppaal_harness.estimate(model, RUNS)]


Check = tuple[str, list[str], Callable[[Subject, list[str]], Sequence[Answer | None]]]


def checks(options: argparse.Namespace) -> list[Check]:
    time = f"{options.hours} h"
    passage = [f"unreliability(at: {time})"]
    totals = [f"unavailability(within: {time})", f"failures(within: {time})",
              f"cost(within: {time})"]
    others = [f"reliability(at: {time})", f"availability(at: {time})"]
    found: list[Check] = []
    if options.scram:
        found.append(("SCRAM", [f"unavailability(at: {time})"],
                      lambda *case: by_scram(options.scram, *case, options.hours)))
    if options.prism:
        for measures in (passage + ["mttf()"], totals + others + ["availability(within: forever)"]):
            found.append(("PRISM", measures, lambda *case: by_prism(options.prism, *case)))
    if options.dftres:
        found.append(("DFTRES", passage + totals[:2],
                      lambda *case: by_dftres(options.dftres, *case)))
    if options.uppaal_dtd:
        found.append(("UPPAAL harness", passage + totals + others,
                      lambda *case: by_uppaal_harness(options, *case)))
    return found


def disagreements(subject: Subject, check: Check) -> int:
    peer, measures, solve = check
    title = f"{' '.join(subject.arguments)}, {peer}"
    try:
        theirs = solve(subject, measures)
        ours = subject.solve(measures)
    except Refused as refusal:
        print(f"refused  {title}: {refusal}")
        return 0
    except (RuntimeError, subprocess.SubprocessError) as error:
        print(f"FAILED   {title}: {error}")
        return 1
    count = 0
    for measure, own, other in zip(measures, ours, theirs, strict=True):
        if other is None:
            print(f"skipped  {title}: {measure}: the tool gave no answer")
            continue
        margin = math.hypot(own.margin, other.margin) + 1e-9 * min(abs(own.value), 1e300)
        agrees = own.value == other.value or abs(own.value - other.value) <= margin
        print(f"{'agrees ' if agrees else 'DIFFERS'}  {title}: {measure}: "
              f"{own.value:.10g} and {other.value:.10g}", flush=True)
        count += not agrees
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="models or trees that ftm reads")
    parser.add_argument("--ftm", type=Path, default=HERE.parents[1] / "build/ftm")
    parser.add_argument("--hours", type=float, default=3, help="the time of the measures")
    parser.add_argument("--under", help="the policy of the files")
    parser.add_argument("--scram", type=Path, help="the scram program")
    parser.add_argument("--prism", type=Path, help="PRISM's bin/prism")
    parser.add_argument("--dftres", type=Path, help="DFTRES.jar")
    parser.add_argument("--uppaal-dtd", type=Path, help="flat-1_6.dtd; needs xmllint and g++")
    parser.add_argument("--uppaal-parser", type=Path, help="a program that checks an UPPAAL file")
    options = parser.parse_args()
    if not checks(options):
        parser.error("name at least one tool")

    samples = HERE / "models.ftm"
    policy = ["--under", options.under] if options.under else []
    subjects = [[file, *policy] for file in options.files] or [
        [str(samples), "--of", name]
        for name in re.findall(r"^component (\w+)", samples.read_text(), re.M)]
    with tempfile.TemporaryDirectory() as folder:
        count = sum(disagreements(Subject(options.ftm, arguments, Path(folder)), check)
                    for arguments in subjects for check in checks(options))
    sys.exit(f"{count} disagreed or failed" if count else 0)


if __name__ == "__main__":
    main()
