"""Runs specs with two builds of `force` in turn, and prints a Markdown table. The status is 1 if their results differ."""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

# A longer run varies little.
REPEATED_SECONDS = 60


@dataclass(order=True)
class Run:
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def watch_workers(parent: int, peaks: dict[str, int], ended: threading.Event) -> None:
    """Notes the peak of each worker process, in kilobytes."""
    while not ended.wait(0.2):
        with suppress(OSError, IndexError):
            for children in Path(f"/proc/{parent}/task").glob("*/children"):
                for child in children.read_text().split():
                    peaks[child] = int(Path(f"/proc/{child}/status").read_text().split("VmHWM:")[1].split()[0])


def run(force: Path, spec: Path) -> Run | None:
    peaks: dict[str, int] = {}
    ended, began = threading.Event(), time.monotonic()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([force.absolute(), "run", spec], stdout=output, stderr=subprocess.DEVNULL)
        threading.Thread(target=watch_workers, args=(process.pid, peaks, ended)).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        ended.set()
        output.seek(0)
        return None if status else Run(seconds, (usage.ru_maxrss + sum(peaks.values())) / 1024, output.read())


def medians(builds: list[Path], spec: Path, runs: int) -> list[Run | None]:
    results: list[list[Run]] = [[] for _ in builds]
    for turn in range(runs):
        for build, own in zip(builds, results):
            if turn == 0 or (own and own[0].seconds < REPEATED_SECONDS):
                own.extend(filter(None, [run(build, spec)]))
    return [sorted(own)[len(own) // 2] if own else None for own in results]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path)
    parser.add_argument("force", type=Path)
    parser.add_argument("specs", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=5, help="of whatever takes under a minute; the median counts")
    arguments = parser.parse_args()
    print("| Problem | Earlier | Now | Time ratio | Same bytes |\n|---|---|---|--:|---|")
    differs = False
    for spec in arguments.specs:
        old, new = medians([arguments.earlier, arguments.force], spec, arguments.runs)
        ratio = same = ""
        if old and new:
            ratio, same = f"{old.seconds / new.seconds:.1f}", "yes" if old.output == new.output else "no"
        differs |= same == "no" or not new
        print(f"| `{spec.stem}` | {old or 'refused'} | {new or 'refused'} | {ratio} | {same} |", flush=True)
    return int(differs)


if __name__ == "__main__":
    sys.exit(main())
