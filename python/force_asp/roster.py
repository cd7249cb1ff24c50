"""Which workers of a cluster can take jobs. It gives a site for each of their threads.

A new worker is greeted first. One that has another `force`, or none, ends the run. One that dies
meanwhile, or cannot be reached, is passed over, and greeted again if the scheduler still lists it.
"""

import pkgutil
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from distributed import Client

from . import tasks

INSTALL = "install the same wheel of `force-asp` for every worker, with its extra `dask`"
# Dask tries a dead worker for half a minute, which must not hold up the others.
GREETINGS_AT_ONCE = 64
SECONDS_BEFORE_RETRY = 0.5


class Failure(Exception):
    """A message and its notes."""


class Unreachable(Exception):
    """A worker has not answered."""


class Roster:
    def __init__(self, client: Client, greeting: str) -> None:
        self.client = client
        self.greeting = greeting
        # The address of each site that there has been. A site's number is never given to another.
        self.worker_of: list[str] = []
        # These two are by address.
        self.sites_of: dict[str, range] = {}
        self.greetings: dict[str, Future[bool]] = {}
        self.greeters = ThreadPoolExecutor(GREETINGS_AT_ONCE)

    def sites(self) -> list[int]:
        """Those that there are now. It begins to greet new workers, and waits for none."""
        threads: dict[str, int] = self.client.nthreads()
        for worker in self.sites_of.keys() - threads.keys():
            del self.sites_of[worker]
        for worker in self.greetings.keys() - threads.keys():
            del self.greetings[worker]
        for worker in sorted(threads.keys() - self.sites_of.keys()):
            if worker not in self.greetings:
                self.greetings[worker] = self.greeters.submit(self.greet, worker)
            elif self.greetings[worker].done() and self.greetings.pop(worker).result():
                self.admit(worker, threads[worker])
        return sorted(site for sites in self.sites_of.values() for site in sites)

    def is_greeting(self) -> bool:
        return bool(self.greetings)

    def wait(self, seconds: float) -> None:
        """Waits so long, or until a greeting has ended."""
        if self.greetings:
            wait(self.greetings.values(), seconds, FIRST_COMPLETED)
        else:
            time.sleep(seconds)

    def admit(self, worker: str, threads: int) -> None:
        first = len(self.worker_of)
        self.sites_of[worker] = range(first, first + threads)
        self.worker_of += [worker] * threads

    def greet(self, worker: str) -> bool:
        """Whether the worker answers. It is a `Failure` if it does, and lacks this very `force`."""
        try:
            # A function of this package could not even be sent to a worker that lacks it.
            found = self.ask(worker, pkgutil.resolve_name, "force_asp.tasks:CHUNK")
            if isinstance(found, ImportError):
                raise Failure(f"the worker at {worker} lacks the package `force_asp`", INSTALL)
            answer = self.ask(worker, tasks.greeting)
        except Unreachable:
            time.sleep(SECONDS_BEFORE_RETRY)
            return False
        if answer == self.greeting:
            return True
        if answer is None:
            raise Failure(f"the worker at {worker} lacks the program `force`", INSTALL)
        theirs = f"it does not answer as a worker: {answer!r}"
        if str(answer).startswith("force "):
            theirs = f"it has {answer}"
        message = f"the worker at {worker} has a different `force`"
        raise Failure(message, theirs, f"this is {self.greeting}", INSTALL)

    def ask(self, worker: str, function: Callable[..., object], *arguments: object) -> object:
        """What the function returns on the worker, or what it raises there."""
        answers = self.client.run(function, *arguments, workers=[worker], on_error="return")
        # These come from Dask, of a connection that has closed or could not be made.
        if worker not in answers or isinstance(answers[worker], OSError):
            raise Unreachable
        return answers[worker]
