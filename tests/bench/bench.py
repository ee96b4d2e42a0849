"""Measures ftm against its targets, each as a ratio within one run.

A benchmark is a function `bench_NAME(bench: harness.Bench) -> Iterator[harness.Figure]` in a file
`bench_*.py` beside this one. That file's `PATHS`, if it has one, maps the options that it needs,
such as "scram", to their help. Several files may name the same option.
"""

import argparse
import importlib
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import ROOT, Bench, Failed, Figure, Skipped

Benchmark = Callable[[Bench], Iterator[Figure]]


def discover() -> tuple[dict[str, Benchmark], dict[str, str]]:
    benchmarks: dict[str, Benchmark] = {}
    options: dict[str, str] = {}
    for file in sorted(Path(__file__).parent.glob("bench_*.py")):
        module = importlib.import_module(file.stem)
        options.update(getattr(module, "PATHS", {}))
        for name, value in vars(module).items():
            if name.startswith("bench_") and callable(value):
                benchmarks[name.removeprefix("bench_")] = value
    return benchmarks, options


def existing_path(text: str) -> Path:
    """A file, a folder, or a program on the search path."""
    found = text if Path(text).exists() else shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"{text} is not there")
    return Path(found).absolute()


def parse_arguments(benchmarks: list[str], options: dict[str, str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help="of: " + ", ".join(benchmarks))
    parser.add_argument("--ftm", type=existing_path, default=str(ROOT / "build/ftm"))
    parser.add_argument("--repeats", type=int, default=5, help="tries to take the best of")
    parser.add_argument(
        "--cpu-time", action="store_true", help="count processor time, for a busy machine"
    )
    for option, description in sorted(options.items()):
        parser.add_argument(
            f"--{option}", dest=option, type=existing_path, metavar="PATH", help=description
        )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    return arguments


def line_of(figure: Figure) -> str:
    bounds = (("<=", figure.at_most), (">=", figure.at_least))
    target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
    verdict = ("met" if figure.met else "MISSED") if target else ""
    columns = f"{figure.name:<52} {figure.value:>9.4g}  {target:<8} {verdict:<6}  {figure.detail}"
    return "  " + columns.rstrip()


def main() -> int:
    benchmarks, options = discover()
    arguments = parse_arguments(list(benchmarks), options)
    paths = {option: getattr(arguments, option) for option in options}
    misses = 0
    skipped = []
    for name in arguments.names or benchmarks:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(
                arguments.ftm, Path(scratch), paths, arguments.cpu_time, arguments.repeats
            )
            try:
                for figure in benchmarks[name](bench):
                    print(line_of(figure), flush=True)
                    misses += not figure.met
            except Skipped as reason:
                print(f"  skipped: {reason}")
                skipped.append(name)
            except Failed as reason:
                print(f"  FAILED: {reason}")
                misses += 1
    print(f"{misses} missed or failed; skipped: {', '.join(skipped) or 'none'}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
