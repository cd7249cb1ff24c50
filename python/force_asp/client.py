"""The side of `force run`, which starts this and writes jobs to it as they fall due. Each becomes a Dask task.

Dask queues, places, transports and retries them. A job names the site that has ground its program, and that is
passed on as a hint. `src/jobs/link.rs` and `src/jobs/dask.rs` define the lines that go in and out.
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
from distributed.comm.core import CommClosedError

from . import tasks

# With the first try, that makes three.
RETRIES = 2
SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_LOOKS = 0.5
INSTALL = "install the same wheel of `force-asp` for every worker, with its extra `dask`"
OUTPUT = threading.Lock()


class Failure(Exception):
    """A message and its notes."""


def say(**news: object) -> None:
    with OUTPUT:
        sys.stdout.write(json.dumps(news) + "\n")
        sys.stdout.flush()


class Run:
    def __init__(self, client: Client, greeting: str, statement: bytes) -> None:
        self.client = client
        self.greeting = greeting
        self.name = f"force-{uuid.uuid4().hex}"
        self.numbers = itertools.count()
        # A task that named this package would end a worker that lacks it. Looking the name up just fails.
        maker = self.submit("maker", None, pkgutil.resolve_name, "force_asp.tasks:Problem")
        # Unlike data that is scattered, the result of a task is made again if its worker dies.
        self.problem = self.submit("problem", None, apply, maker, [self.name, statement])
        self.unsent: dict[int, bytes] = {}
        self.bundles: dict[int, Future[Any]] = {}
        self.running: dict[int, Future[Any]] = {}
        # The worker of each site that there has been, and the sites that there are.
        self.workers: list[str] = []
        self.sites: list[int] | None = None

    def submit(self, kind: str, site: int | None, function: Callable[..., Any], *arguments: object) -> "Future[Any]":
        hint = {} if site is None else {"workers": [self.workers[site]], "allow_other_workers": True}
        key = (f"{self.name}-{kind}", next(self.numbers))
        return self.client.submit(function, *arguments, key=key, retries=RETRIES, **hint)

    def follow(self, line: bytes) -> None:
        ((kind, order),) = json.loads(line).items()
        if kind == "Known":
            self.unsent[order[0]] = line
            return
        site, slices = order["site"], [number for known in order["known"] for number in known]
        if self.unsent:
            bundle = self.submit("known", site, dict, tuple(self.unsent.items()))
            self.bundles.update(dict.fromkeys(self.unsent, bundle))
            self.unsent = {}
        bundles = {self.bundles[number].key: self.bundles[number] for number in slices}.values()
        self.running[site] = self.submit("job", site, apply, self.problem, [site, line, slices, *bundles])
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
        if isinstance(error, Failure):
            return list(error.args)
        if isinstance(error, (OSError, CancelledError)) or self.client.status != "running":
            return ["the connection to the cluster is lost", f"Dask says: {error!r}"]
        return ["a task has failed on the cluster", f"Dask says: {error!r}", INSTALL]

    def look_for_workers(self) -> None:
        threads: dict[str, int] = self.client.nthreads()
        sites = [site for site in self.sites or [] if self.workers[site] in threads]
        for worker in self.admitted(sorted(threads.keys() - {self.workers[site] for site in sites})):
            sites += range(len(self.workers), len(self.workers) + threads[worker])
            self.workers += [worker] * threads[worker]
        if sites != self.sites:
            self.sites = sites
            say(Sites=sites)

    def admitted(self, workers: list[str]) -> list[str]:
        """Those that answer, if they all have this very `force`."""
        if not workers:
            return []
        answers = self.client.run(pkgutil.resolve_name, "force_asp.tasks:CHUNK", workers=workers, on_error="return")
        for worker, answer in answers.items():
            if isinstance(answer, ImportError):
                raise Failure(f"the worker at {worker} lacks the package `force_asp`", INSTALL)
        answers = self.client.run(tasks.greeting, workers=workers, on_error="return")
        for worker, answer in answers.items():
            if answer is None:
                raise Failure(f"the worker at {worker} lacks the program `force`", INSTALL)
            if answer != self.greeting and not isinstance(answer, CommClosedError):
                theirs = f"it has {answer}" if str(answer).startswith("force ") else "it does not answer as a worker"
                raise Failure(f"the worker at {worker} has a different `force`", theirs, f"this is {self.greeting}", INSTALL)
        return sorted(worker for worker, answer in answers.items() if answer == self.greeting)

    def watch(self, has_ended: threading.Event) -> None:
        try:
            self.look_for_workers()
            while not has_ended.wait(SECONDS_BETWEEN_LOOKS):
                self.look_for_workers()
        except BaseException as error:  # noqa: BLE001 - the run would wait for ever
            say(Failed=self.explain(error))


def read_statement() -> bytes:
    deflater, parts = zlib.compressobj(1), []
    for line in sys.stdin.buffer:
        parts.append(deflater.compress(line))
        if line.startswith(b'{"Begin"'):
            break
    return b"".join([*parts, deflater.flush()])


def connect(address: str) -> Client:
    # Dask's own half a minute is long to wait for a slip in the address, but a limit that the user has set counts.
    key = "distributed.comm.timeouts.connect"
    is_default = dask.config.get(key) == dask.config.get(key, config=dask.config.merge(*dask.config.defaults))
    try:
        return Client(address, timeout=SECONDS_TO_CONNECT if is_default else dask.config.get(key))
    except Exception as error:
        cause = error.__cause__ or error
        hint = "`dask scheduler` prints its address as it starts, such as tcp://10.0.0.1:8786"
        raise Failure(f"cannot reach a Dask scheduler at `{address}`", f"Dask says: {cause}", hint) from error


def main(address: str, greeting: str) -> None:
    logging.disable()
    warnings.simplefilter("ignore")
    statement, has_ended = read_statement(), threading.Event()
    try:
        run = Run(connect(address), greeting, statement)
    except Failure as failure:
        return say(Failed=failure.args)
    threading.Thread(target=run.watch, args=[has_ended], daemon=True).start()
    try:
        for line in sys.stdin.buffer:
            run.follow(line)
    except Exception as error:  # noqa: BLE001 - `force` prints it
        say(Failed=run.explain(error))
    has_ended.set()
    # Nobody may be left to end this process, if the cluster does not answer.
    threading.Timer(SECONDS_TO_CONNECT, os._exit, [1]).start()
    with contextlib.suppress(Exception):
        run.client.run(tasks.end_run, run.name, on_error="ignore")
    # The scheduler drops the tasks of a client that has gone.
    os._exit(0)
