"""Predicts how much faster a cluster makes a run, and checks that on a real one of two workers.

Run it with the Python that has the wheel and its extra `dask`.

For each size, the spec is really run on that many worker processes, which share this machine's
cores. So the jobs are those that such a cluster would get, with all the work that its workers would
repeat. They are then replayed as if each worker had a core: a job takes its processor time plus
Dask's overhead, and waits for its worker and its inputs. No run is quicker than the one scheduler
can hand out its jobs.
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
# The numbers of a Linux system call that Python lacks, and the longest turn on a core that it grants
# from Linux 6.12 on.
SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}
TURN_NANOSECONDS = 100_000_000


@dataclass
class Job:
    """A line of `--job-log`."""

    slice: int
    kind: str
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


@dataclass
class Costs:
    """What Dask adds to a run, in seconds."""

    start: float
    # From handing a job out to having its report, beyond the job's processor time.
    job_overhead: float
    # The processor time that a job takes of the scheduler.
    scheduling: float


def run(spec: Path, *flags: str) -> Run:
    program = Path(sys.executable).with_name("force")
    with tempfile.NamedTemporaryFile("r") as log:
        command = [str(program), "run", str(spec), "--stats", "--job-log", log.name, *flags]
        began = time.monotonic()
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.monotonic() - began
        if ended.returncode:
            sys.exit(ended.stderr)
        jobs = [Job(**json.loads(line)) for line in log]
    phases = {}
    for row in ended.stderr.splitlines():
        if row.startswith(("read ", "filter ")):
            name, *_, time_taken = row.split()
            phases[name] = float(time_taken)
    return Run(seconds, ended.stdout, phases, jobs)


def run_on_two_workers(spec: Path) -> tuple[Run, Costs]:
    """On a real cluster, which listens on loopback."""
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        flags = ["--threads", "1", "--scheduler", cluster.scheduler_address]
        start = run(TINY, *flags).seconds
        scheduling = scheduling_cost(cluster)
        real = run(spec, *flags)
    overhead = statistics.median(job.elapsed - job.seconds for job in real.jobs)
    return real, Costs(start, overhead, scheduling)


def scheduling_cost(cluster: LocalCluster) -> float:
    """The processor time of an empty task in this process, which has the scheduler and a client."""
    with cluster.get_client() as client:
        before = time.process_time()
        for number in range(EMPTY_TASKS):
            client.submit(abs, number).result()
        return (time.process_time() - before) / EMPTY_TASKS


def take_long_turns() -> None:
    """Processes that swap every few milliseconds empty each other's caches. A cluster's do not."""
    call = SCHED_SETATTR.get(platform.machine()) if platform.system() == "Linux" else None
    attributes = struct.Struct("IIQiIQQQ")
    wish = attributes.pack(attributes.size, 0, 0, os.nice(0), 0, TURN_NANOSECONDS, 0, 0)
    if call is None or ctypes.CDLL(None).syscall(call, 0, wish, 0):
        print("Turns on a core stay short here, so the predictions are too low.", file=sys.stderr)


def replay(jobs: list[Job], overhead: float, reading: float) -> float:
    """When the last slice ends. Each worker begins by reading the examples."""
    free_at: dict[int, float] = defaultdict(lambda: reading)
    # For each slice, when each job that has searched it ends, by the number of the job.
    ends: dict[int, dict[int, float]] = defaultdict(dict)
    for number, job in enumerate(jobs):
        searches = job.kind in ("solve", "search", "conclude")
        awaited = [] if job.kind == "load" else list(job.awaited)
        if searches:
            awaited.append(job.slice)
        start = free_at[job.site]
        for other in awaited:
            for earlier, end in ends[other].items():
                if earlier < job.after:
                    start = max(start, end)
        free_at[job.site] = start + overhead + job.seconds
        if searches:
            ends[job.slice][number] = free_at[job.site]
    return max(max(own.values(), default=0) for own in ends.values())


def print_row(name: str, shared: Run, seconds: float, alone: Run) -> None:
    assert shared.output == alone.output, f"{name}: the result differs"
    work = sum(job.seconds for job in shared.jobs)
    speed_up = alone.seconds / seconds
    row = f"| {name} | {len(shared.jobs)} | {work:.0f} | {seconds:.1f} | {speed_up:.1f} |"
    print(row, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", type=Path)
    parser.add_argument("--workers", type=int, nargs="+", default=[4, 16, 64])
    arguments = parser.parse_args()

    alone = run(arguments.spec, "--threads", "1")
    real, costs = run_on_two_workers(arguments.spec)
    serial = costs.start + alone.phases["read"] + alone.phases["filter"]
    print(
        f"One thread takes {alone.seconds:.1f} s. On a cluster, {serial:.1f} s are not shared out,\n"
        f"of which {alone.phases['filter']:.1f} s are the final filter.\n"
        f"A job has {costs.job_overhead * 1000:.0f} ms of overhead, "
        f"and takes {costs.scheduling * 1000:.0f} ms of the scheduler's processor time.\n"
    )
    print("| Workers | Jobs | Processor seconds | Seconds | Speed-up |\n|---|---|---|---|---|")
    print_row("2, measured", real, real.seconds, alone)

    take_long_turns()
    for workers in [2, *arguments.workers]:
        flags = ["--workers", "processes", "--threads", str(workers), "--job-time", JOB_TIME]
        shared = run(arguments.spec, *flags)
        working = replay(shared.jobs, costs.job_overhead, alone.phases["read"])
        scheduling = len(shared.jobs) * costs.scheduling
        print_row(f"{workers}, predicted", shared, serial + max(working, scheduling), alone)


if __name__ == "__main__":
    main()
