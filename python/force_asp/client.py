"""The client of a Dask cluster. `force run` starts it, and writes jobs to it as they fall due.

Each job becomes a task, which Dask queues, places, transports and retries. A job names the site
that has ground its program, and that is passed on as a hint. The lines that come in are defined in
`src/workers/protocol.rs`, and those that go out in `src/workers/dask.rs`.
"""

import contextlib
import itertools
import json
import logging
import os
import pkgutil
import sys
import threading
import uuid
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import dask
from dask.utils import apply
from distributed import Client, Future, KilledWorker

from . import tasks
from .roster import INSTALL, Failure, Roster

# With the first try, that makes three.
RETRIES = 2
SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_LOOKS = 0.5
OUTPUT = threading.Lock()


def say(**news: object) -> None:
    with OUTPUT:
        sys.stdout.write(json.dumps(news) + "\n")
        sys.stdout.flush()


class Run:
    """The tasks of one `force run`."""

    def __init__(self, client: Client, greeting: str, statement: bytes) -> None:
        self.client = client
        self.roster = Roster(client, greeting)
        self.name = f"force-{uuid.uuid4().hex}"
        self.task_numbers = itertools.count()
        # A task that named this package would end a worker that lacks it. Looking the name up
        # just fails.
        maker = self.submit("maker", None, pkgutil.resolve_name, "force_asp.tasks:Problem")
        # Unlike data that is scattered, the result of a task is made again if its worker dies.
        self.problem = self.submit("problem", None, apply, maker, [self.name, statement])
        # The results of slices go to the cluster in bundles, each with the first job after them.
        self.unsent: dict[int, bytes] = {}
        self.bundle_of: dict[int, Future[Any]] = {}
        # By site. Dask drops a task whose future nobody holds.
        self.running: dict[int, Future[Any]] = {}

    def submit(
        self, kind: str, site: int | None, function: Callable[..., Any], *arguments: object
    ) -> "Future[Any]":
        hint: dict[str, Any] = {}
        if site is not None:
            hint = {"workers": [self.roster.worker_of[site]], "allow_other_workers": True}
        key = (f"{self.name}-{kind}", next(self.task_numbers))
        return self.client.submit(function, *arguments, key=key, retries=RETRIES, **hint)

    def follow(self, line: bytes) -> None:
        """Takes one order: the result of a slice, or a job."""
        order = json.loads(line)
        if "Known" in order:
            slice_number, _result = order["Known"]
            self.unsent[slice_number] = line
        else:
            self.start(order["Job"], line)

    def start(self, job: dict[str, Any], line: bytes) -> None:
        site = job["site"]
        if self.unsent:
            bundle = self.submit("known", site, dict, tuple(self.unsent.items()))
            self.bundle_of.update(dict.fromkeys(self.unsent, bundle))
            self.unsent = {}
        slices = [number for update in job["updates"] for number in update]
        bundles = {self.bundle_of[number].key: self.bundle_of[number] for number in slices}
        arguments = [site, line, slices, *bundles.values()]
        self.running[site] = self.submit("job", site, apply, self.problem, arguments)
        self.running[site].add_done_callback(lambda future: self.answer(site, future))

    def answer(self, site: int, future: "Future[Any]") -> None:
        try:
            say(Reply=[site, json.loads(future.result())])
        except tasks.ProcessDied as death:
            say(Fatal=[site, f"the last with {death}"])
        except KilledWorker as death:
            say(Fatal=[site, f"Dask lost them, the last at {death.last_worker.address}"])
        except BaseException as error:  # noqa: BLE001 - the run would wait for ever
            say(Failed=self.explain(error))

    def explain(self, error: BaseException) -> list[str]:
        """A message and its notes."""
        if isinstance(error, Failure):
            return list(error.args)
        if isinstance(error, (OSError, CancelledError)) or self.client.status != "running":
            return ["the connection to the cluster is lost", f"Dask says: {error!r}"]
        return ["a task has failed on the cluster", f"Dask says: {error!r}", INSTALL]

    def watch_workers(self, has_ended: threading.Event) -> None:
        """Tells `force` of the sites whenever they change."""
        told = None
        try:
            while not has_ended.is_set():
                sites = self.roster.sites()
                # While workers are being greeted, it is too early to say that there are none.
                if sites != told and (sites or told or not self.roster.is_greeting()):
                    say(Sites=sites)
                    told = sites
                self.roster.wait(SECONDS_BETWEEN_LOOKS)
        except BaseException as error:  # noqa: BLE001 - the run would wait for ever
            say(Failed=self.explain(error))


def read_statement() -> bytes:
    """The orders that state the problem, compressed."""
    deflater = zlib.compressobj(1)
    parts = []
    for line in sys.stdin.buffer:
        parts.append(deflater.compress(line))
        if line.startswith(b'{"Begin"'):
            break
    parts.append(deflater.flush())
    return b"".join(parts)


def connect(address: str) -> Client:
    # Dask's own half a minute is long to wait for a mistyped address, but a limit that the user
    # has set counts.
    key = "distributed.comm.timeouts.connect"
    timeout = dask.config.get(key)
    if timeout == dask.config.get(key, config=dask.config.merge(*dask.config.defaults)):
        timeout = SECONDS_TO_CONNECT
    try:
        return Client(address, timeout=timeout)
    except Exception as error:
        raise Failure(
            f"cannot reach a Dask scheduler at `{address}`",
            f"Dask says: {error.__cause__ or error}",
            "`dask scheduler` prints its address as it starts, such as tcp://10.0.0.1:8786",
        ) from error


def leave(run: Run) -> None:
    """Ends the workers' processes, and this one. The scheduler then drops the run's tasks."""
    # Nobody may be left to end this process, if the cluster does not answer.
    threading.Timer(SECONDS_TO_CONNECT, os._exit, [1]).start()
    with contextlib.suppress(Exception):
        run.client.run(tasks.end_run, run.name, on_error="ignore")
    os._exit(0)


def main(address: str, greeting: str) -> None:
    logging.disable()
    warnings.simplefilter("ignore")
    statement = read_statement()
    try:
        run = Run(connect(address), greeting, statement)
    except Failure as failure:
        say(Failed=failure.args)
        return
    has_ended = threading.Event()
    threading.Thread(target=run.watch_workers, args=[has_ended], daemon=True).start()
    try:
        for line in sys.stdin.buffer:
            run.follow(line)
    except Exception as error:  # noqa: BLE001 - `force` prints it
        say(Failed=run.explain(error))
    has_ended.set()
    leave(run)
