"""What runs on a Dask worker. Its threads hand jobs to `force worker` processes, which outlive the
tasks, and so keep their grounded programs from one job to the next.
"""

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

# The bytes of a compressed problem that are inflated at a time.
CHUNK = 1 << 20
# As with a job, a process that is killed is given two more tries.
GREETING_TRIES = 3
SECONDS_TO_GREET = 60


class ProcessDied(Exception):
    """Dask runs a task that raises this again."""


def program() -> str | None:
    """The `force` that was installed with this package, or else the one on the PATH."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("force-asp") or []:
            path = str(file.locate())
            if file.name in ("force", "force.exe") and os.path.isfile(path):
                return path
    return shutil.which("force")


def greeting() -> str | None:
    """What this machine's `force` says that it is, or why it says nothing. `None` if it has none.

    It raises no `OSError`, which the client would take for a worker that has died.
    """
    path = program()
    if path is None:
        return None
    for _ in range(GREETING_TRIES):
        try:
            ended = subprocess.run(
                [path, "worker"],
                input=b"",
                capture_output=True,
                timeout=SECONDS_TO_GREET,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        if ended.stdout or ended.returncode >= 0:
            break
    first_line, _, _ = ended.stdout.decode(errors="replace").partition("\n")
    return first_line or ending(ended.returncode)


def ending(status: int) -> str:
    return f"signal: {-status}" if status < 0 else f"exit status: {status}"


class Process:
    """A `force worker`, and what it has been sent."""

    def __init__(self) -> None:
        command = [program() or "force", "worker"]
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.has_problem = False
        self.known_slices: set[int] = set()
        self.end = weakref.finalize(self, end_child, self.child)

    def exchange(self, orders: Iterable[bytes]) -> bytes:
        """Sends the orders, and returns the next line that comes back."""
        assert self.child.stdin and self.child.stdout
        with contextlib.suppress(OSError, ValueError):
            self.child.stdin.writelines(orders)
            self.child.stdin.flush()
            line = self.child.stdout.readline()
            if line.endswith(b"\n"):
                return line
        self.end()
        raise ProcessDied(ending(self.child.returncode or 0))


def end_child(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in (child.stdin, child.stdout):
        if pipe:
            with contextlib.suppress(OSError):
                pipe.close()


class Problem:
    """The spec and the examples of one run.

    Dask copies it to a worker once, and its processes end with that copy.
    """

    def __init__(self, name: str, statement: bytes) -> None:
        self.name = name
        self.statement = statement
        # By the site of their last job.
        self.idle: dict[int, list[Process]] = {}
        self.processes: weakref.WeakSet[Process] = weakref.WeakSet()
        self.lock = threading.Lock()
        self.has_ended = False
        PROBLEMS.add(self)

    def __reduce__(self) -> tuple[type["Problem"], tuple[str, bytes]]:
        return Problem, (self.name, self.statement)

    def __call__(
        self, site: int, job: bytes, slices: list[int], *bundles: dict[int, bytes]
    ) -> bytes:
        """Does a job that needs the results of these slices, which the bundles have."""
        process = self.take(site)
        statement: Iterable[bytes] = []
        if not process.has_problem:
            process.exchange([])  # Its greeting.
            statement = self.inflated()
            process.has_problem = True
        unsent = set(slices) - process.known_slices
        results = []
        for bundle in bundles:
            results += [line for number, line in bundle.items() if number in unsent]
        reply = process.exchange(itertools.chain(statement, results, [job]))
        process.known_slices |= unsent
        with self.lock:
            self.idle.setdefault(site, []).append(process)
        return reply

    def inflated(self) -> Iterable[bytes]:
        inflater = zlib.decompressobj()
        for start in range(0, len(self.statement), CHUNK):
            yield inflater.decompress(self.statement[start : start + CHUNK])

    def take(self, site: int) -> Process:
        """The process that did the site's last job, or else any idle one, or else a new one."""
        with self.lock:
            if self.has_ended:
                raise ProcessDied("the run has ended")
            for idle in [self.idle.get(site), *self.idle.values()]:
                if idle:
                    return idle.pop()
            process = Process()
            self.processes.add(process)
            return process

    def end(self) -> None:
        with self.lock:
            self.has_ended = True
            for process in list(self.processes):
                process.child.kill()


PROBLEMS: "weakref.WeakSet[Problem]" = weakref.WeakSet()


def end_run(name: str) -> None:
    """Dask cannot interrupt a task, so a run that ends early ends its processes."""
    for problem in list(PROBLEMS):
        if problem.name == name:
            problem.end()
