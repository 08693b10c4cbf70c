"""Runs programs against the clock, and prints each figure beside its target."""
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Union

Argument = Union[str, Path, int]


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: str

    def result(self) -> Any:
        return json.loads(self.output)


def timed(*command: Argument, repeats: int = 5, status: int = 0) -> Timing:
    """The best wall time from start to exit. One more run first warms the caches and gives the
    peak memory, which Python's own accounting would mix up with Python's."""
    words = [str(word) for word in command]
    first = subprocess.run(["/usr/bin/time", "-f", "%M", *words], capture_output=True, text=True)
    if first.returncode != status:
        sys.exit(f"{' '.join(words)} ended with {first.returncode}:\n{first.stdout}{first.stderr}")
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        best = min(best, time.perf_counter() - start)
    return Timing(best, int(first.stderr.split()[-1]) / 1000, first.stdout)


def require(condition: bool, what: str) -> None:
    """A fast wrong answer is no figure."""
    if not condition:
        sys.exit(f"wrong result: {what}")


class Figures:
    def __init__(self) -> None:
        self.missed = 0

    def show(self, name: str, value: float, unit: str, at_least: Optional[float] = None,
             at_most: Optional[float] = None) -> None:
        verdict = ""
        if at_least is not None or at_most is not None:
            met = value >= at_least if at_least is not None else value <= at_most
            target = f">= {at_least:,g}" if at_least is not None else f"<= {at_most:,g}"
            verdict = f"{target:<10}{'ok' if met else 'MISSED'}"
            self.missed += not met
        digits = 0 if value >= 100 else 1 if value >= 10 else 2
        print(f"  {name:<52}{value:>9,.{digits}f} {unit:<12}{verdict}".rstrip(), flush=True)
