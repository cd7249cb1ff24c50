"""Predicts how much faster a cluster makes a run, and checks the prediction against a real one of two workers.

Run it with the Python that has the wheel and its extra `dask`.

For each size, the spec is really run on that many worker processes, which share this machine's cores. So the jobs
are those that such a cluster would get, with all the work that its workers would repeat. They are then replayed as if
each worker had a core: a job takes its processor time plus Dask's overhead, and waits for its worker and its inputs.
No run is quicker than the one scheduler can hand out its jobs.
"""

import argparse
import ctypes
import json
import os
import platform
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from distributed import LocalCluster

TINY = Path(__file__).resolve().parent.parent / "examples/partial_order.force"
# What `--scheduler` takes by default.
JOB_TIME = "0.8"
EMPTY_TASKS = 1000
# The numbers of a Linux system call that Python lacks, and the longest turn on a core that it grants from Linux 6.12 on.
SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}
TURN_NANOSECONDS = 100_000_000


@dataclass
class Job:
    slice: int
    step: str
    site: int
    awaited: list[int]
    after: int
    seconds: float
    elapsed: float


@dataclass
class Run:
    seconds: float
    output: str
    # By the rows of `--stats`.
    phases: dict[str, float]
    # In the order in which they ended.
    jobs: list[Job]


def run(spec: Path, *flags: str) -> Run:
    with tempfile.NamedTemporaryFile("r") as log:
        command = [str(Path(sys.executable).with_name("force")), "run", str(spec), "--stats", "--job-log", log.name]
        began = time.monotonic()
        ended = subprocess.run([*command, *flags], capture_output=True, text=True, check=False)
        seconds = time.monotonic() - began
        if ended.returncode:
            sys.exit(ended.stderr)
        rows = [row.split() for row in ended.stderr.splitlines() if row.startswith(("read ", "filter "))]
        return Run(seconds, ended.stdout, {row[0]: float(row[-1]) for row in rows}, [Job(**json.loads(j)) for j in log])


def scheduling_cost(cluster: LocalCluster) -> float:
    """The processor time of an empty task in this process, which has the scheduler and here the client too."""
    with cluster.get_client() as client:
        before = time.process_time()
        for number in range(EMPTY_TASKS):
            client.submit(abs, number).result()
        return (time.process_time() - before) / EMPTY_TASKS


def take_long_turns() -> None:
    """Processes that swap every few milliseconds empty each other's caches, which those of a cluster would not."""
    call = SCHED_SETATTR.get(platform.machine()) if platform.system() == "Linux" else None
    attributes = struct.Struct("IIQiIQQQ")
    wish = attributes.pack(attributes.size, 0, 0, os.nice(0), 0, TURN_NANOSECONDS, 0, 0)
    if call is None or ctypes.CDLL(None).syscall(call, 0, wish, 0):
        print("Turns on a core stay short here, so the predictions are too low.", file=sys.stderr)


def replay(jobs: list[Job], overhead: float, reading: float) -> float:
    """When the last slice ends. Each worker begins by reading the examples."""
    free: dict[int, float] = defaultdict(lambda: reading)
    ends: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for number, job in enumerate(jobs):
        slices = [] if job.step == "load" else job.awaited
        searches = job.step in ("solve", "search", "conclude")
        inputs = [end for other in slices + [job.slice] * searches for earlier, end in ends[other] if earlier < job.after]
        free[job.site] = max([free[job.site], *inputs]) + overhead + job.seconds
        if searches:
            ends[job.slice].append((number, free[job.site]))
    return max(end for own in ends.values() for _, end in own)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", type=Path)
    parser.add_argument("--workers", type=int, nargs="+", default=[4, 16, 64])
    arguments = parser.parse_args()

    alone = run(arguments.spec, "--threads", "1")
    quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_port=0, **quiet) as cluster:
        flags = ["--threads", "1", "--scheduler", cluster.scheduler_address]
        start, scheduling = run(TINY, *flags).seconds, scheduling_cost(cluster)
        real = run(arguments.spec, *flags)
    overhead = statistics.median(job.elapsed - job.seconds for job in real.jobs)
    serial = start + alone.phases["read"] + alone.phases["filter"]
    print(f"One thread takes {alone.seconds:.1f} s. On a cluster, {serial:.1f} s are not shared out, of which")
    print(f"{alone.phases['filter']:.1f} s are the final filter. A job has {overhead * 1000:.0f} ms of overhead,")
    print(f"and takes {scheduling * 1000:.0f} ms of the scheduler's processor time.\n")
    print("| Workers | Jobs | Processor seconds | Seconds | Speed-up |\n|---|---|---|---|---|")

    def row(name: str, shared: Run, seconds: float) -> None:
        assert shared.output == alone.output, f"{name}: the result differs"
        work = sum(job.seconds for job in shared.jobs)
        print(f"| {name} | {len(shared.jobs)} | {work:.0f} | {seconds:.1f} | {alone.seconds / seconds:.1f} |", flush=True)

    row("2, measured", real, real.seconds)
    take_long_turns()
    for workers in [2, *arguments.workers]:
        shared = run(arguments.spec, "--workers", "processes", "--threads", str(workers), "--job-time", JOB_TIME)
        search = max(replay(shared.jobs, overhead, alone.phases["read"]), len(shared.jobs) * scheduling)
        row(f"{workers}, predicted", shared, serial + search)


if __name__ == "__main__":
    main()
