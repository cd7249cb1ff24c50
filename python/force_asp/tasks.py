"""The side of a Dask worker. Each of its threads hands jobs to a `force worker` process, which outlives them."""

import contextlib
import importlib.metadata
import itertools
import os
import shutil
import subprocess
import threading
import weakref
import zlib
from collections.abc import Iterable

CHUNK = 1 << 20


class ProcessDied(Exception):
    """Dask runs a task that raises this again."""


def program() -> str | None:
    """The `force` that was installed with this package, or else the one on the PATH."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("force-asp") or []:
            if file.name in ("force", "force.exe") and os.path.isfile(str(file.locate())):
                return str(file.locate())
    return shutil.which("force")


def greeting() -> str | None:
    """What this machine's `force` says that it is, if it has one."""
    if (path := program()) is None:
        return None
    said = subprocess.run([path, "worker"], input=b"", capture_output=True, timeout=60, check=False).stdout
    return said.decode(errors="replace").partition("\n")[0]


class Process:
    """A `force worker`, and the slices whose results it has been sent."""

    def __init__(self) -> None:
        self.child = subprocess.Popen([program() or "force", "worker"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.known: set[int] = set()
        self.is_new = True
        self.end = weakref.finalize(self, end_child, self.child)

    def exchange(self, orders: Iterable[bytes]) -> bytes:
        """Sends the orders, and returns the next line that comes back."""
        assert self.child.stdin and self.child.stdout
        with contextlib.suppress(OSError, ValueError):
            self.child.stdin.writelines(orders)
            self.child.stdin.flush()
            if (line := self.child.stdout.readline()).endswith(b"\n"):
                return line
        self.end()
        status = self.child.returncode or 0
        raise ProcessDied(f"signal: {-status}" if status < 0 else f"exit status: {status}")


def end_child(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, [child.stdin, child.stdout]):
        with contextlib.suppress(OSError):
            pipe.close()


class Problem:
    """The spec and the examples of one run. Dask copies it to a worker once, and its processes end with that copy."""

    def __init__(self, name: str, statement: bytes) -> None:
        self.name = name
        self.statement = statement
        self.idle: dict[int, list[Process]] = {}
        self.processes: weakref.WeakSet[Process] = weakref.WeakSet()
        self.lock = threading.Lock()
        self.has_ended = False
        PROBLEMS.add(self)

    def __reduce__(self) -> tuple[type["Problem"], tuple[str, bytes]]:
        return Problem, (self.name, self.statement)

    def orders(self) -> Iterable[bytes]:
        inflater = zlib.decompressobj()
        for start in range(0, len(self.statement), CHUNK):
            yield inflater.decompress(self.statement[start : start + CHUNK])

    def take(self, site: int) -> Process:
        """The process that did the site's last job, which has ground its programs, or else any."""
        with self.lock:
            if self.has_ended:
                raise ProcessDied("the run has ended")
            if ready := self.idle.get(site) or next(filter(None, self.idle.values()), None):
                return ready.pop()
            self.processes.add(process := Process())
            return process

    def give_back(self, site: int, process: Process) -> None:
        with self.lock:
            self.idle.setdefault(site, []).append(process)

    def __call__(self, site: int, job: bytes, slices: list[int], *bundles: dict[int, bytes]) -> bytes:
        """Does a job that needs the results of these slices, which the bundles have."""
        process = self.take(site)
        orders = self.orders() if process.is_new else []
        if process.is_new:
            process.is_new = False
            process.exchange([])  # Its greeting.
        unsent = set(slices) - process.known
        results = [line for bundle in bundles for number, line in bundle.items() if number in unsent]
        reply = process.exchange(itertools.chain(orders, results, [job]))
        process.known |= unsent
        self.give_back(site, process)
        return reply


PROBLEMS: "weakref.WeakSet[Problem]" = weakref.WeakSet()


def end_run(name: str) -> None:
    """Dask cannot interrupt a task, so a run that ends early ends its processes."""
    for problem in [problem for problem in PROBLEMS if problem.name == name]:
        with problem.lock:
            problem.has_ended = True
            for process in list(problem.processes):
                process.child.kill()
