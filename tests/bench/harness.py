"""What benchmarks are written with. bench.py says how to add one."""

import os
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

Command = Sequence[str | Path]


class Skipped(Exception):
    """The benchmark lacks a path that it needs."""


class Failed(Exception):
    """A command failed, ran out of time, or gave a wrong answer."""


@dataclass(frozen=True)
class Usage:
    """What one whole process took."""

    seconds: float
    """By the clock that the benchmarks were asked to use."""
    peak_bytes: int
    """Never below the few megabytes of the Python process that started it."""
    stdout: str


@dataclass(frozen=True)
class Figure:
    """One line of the report. Without a target it is only shown."""

    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


@dataclass(frozen=True)
class Bench:
    ftm: Path
    scratch: Path
    """An empty folder, removed afterwards."""
    paths: Mapping[str, Path | None]
    cpu_time: bool
    repeats: int

    def path(self, option: str) -> Path:
        """The path given as --OPTION. Without one, the benchmark is skipped."""
        path = self.paths[option]
        if path is None:
            raise Skipped(f"needs --{option}")
        return path

    def once(self, command: Command, timeout: float = 600) -> Usage:
        words = [str(word) for word in command]
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            try:
                process = subprocess.Popen(
                    words, stdout=out, stderr=errors, cwd=self.scratch, start_new_session=True
                )
            except OSError as error:
                raise Failed(f"cannot run {words[0]}: {error.strerror}") from error
            watchdog = threading.Timer(timeout, os.killpg, (process.pid, signal.SIGKILL))
            watchdog.start()
            try:
                _, status, used = os.wait4(process.pid, 0)
            except KeyboardInterrupt:
                os.killpg(process.pid, signal.SIGKILL)
                raise
            finally:
                watchdog.cancel()
            elapsed = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if elapsed >= timeout:
                raise Failed(f"{shlex.join(words)} took more than {timeout:g} s")
            if process.returncode != 0:
                errors.seek(0)
                said = errors.read(400).decode(errors="replace").strip()
                raise Failed(f"{shlex.join(words)} exited with {process.returncode}: {said}")
            out.seek(0)
            seconds = used.ru_utime + used.ru_stime if self.cpu_time else elapsed
            return Usage(seconds, used.ru_maxrss * 1024, out.read().decode(errors="replace"))

    def best(self, command: Command, timeout: float = 600) -> Usage:
        """The fastest of several tries. A command that takes long is not repeated."""
        tries = [self.once(command, timeout)]
        while len(tries) < self.repeats and sum(usage.seconds for usage in tries) < 5:
            tries.append(self.once(command, timeout))
        return min(tries, key=lambda usage: usage.seconds)


def ratio(
    name: str,
    above: Usage,
    below: Usage,
    at_most: float | None = None,
    at_least: float | None = None,
) -> Figure:
    detail = f"{above.seconds:.3g} s / {below.seconds:.3g} s"
    return Figure(name, above.seconds / below.seconds, at_most, at_least, detail)
