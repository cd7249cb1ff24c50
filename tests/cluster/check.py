"""Tests the wheel on a real Dask cluster that listens on loopback.

Run it with the Python that has the wheel:

    python tests/cluster/check.py [COMMAND...]

The command, if there is one, runs with the cluster's address in FORCE_TEST_SCHEDULER.
"""

import contextlib
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil

PROGRAMS = Path(sys.executable).parent
LONGER = Path(__file__).resolve().with_name("longer.force")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Seconds, after which something is taken to hang.
PATIENCE = 120
Process = subprocess.Popen[str]


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.01)


@contextlib.contextmanager
def started(*command: object, **variables: str) -> Iterator[Process]:
    """A program of the wheel's environment, which is not on the PATH.

    Its output goes to files, as pipes fill up.
    """
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        words = [str(PROGRAMS / str(command[0])), *map(str, command[1:])]
        environment = os.environ | variables
        process = subprocess.Popen(
            words, stdout=output, stderr=messages, text=True, env=environment
        )
        process.stdout = output
        process.stderr = messages
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def ending(process: Process, status: int, message: str = "") -> str:
    """The output of a process that ends with this status and message."""
    assert process.stdout and process.stderr
    process.wait(PATIENCE)
    process.stdout.seek(0)
    process.stderr.seek(0)
    messages = process.stderr.read()
    account = f"{process.args!r}: {process.returncode}\n{messages}"
    assert process.returncode == status and message in messages, account
    return process.stdout.read()


def force(*arguments: object, status: int = 0, message: str = "", **variables: str) -> str:
    with started("force", *arguments, **variables) as process:
        return ending(process, status, message)


def worker(address: str, **variables: str) -> contextlib.AbstractContextManager[Process]:
    flags = ["--nthreads", "1", "--no-nanny", *LOOPBACK]
    return started("dask", "worker", address, *flags, **variables)


def has_joined(process: Process) -> bool:
    assert process.stderr
    return b"Registered to" in os.pread(process.stderr.fileno(), 1 << 16, 0)


def jobs(log: Path) -> list[dict[str, object]]:
    if not log.exists():
        return []
    *whole_lines, _unfinished = log.read_text().split("\n")
    return [json.loads(line) for line in whole_lines]


def installation(name: str) -> Path:
    """A folder for PYTHONPATH, which claims to have installed its own file `force`."""
    folder = Path(name).resolve()
    (folder / "force_asp-0.dist-info").mkdir(parents=True)
    (folder / "force_asp-0.dist-info/METADATA").write_text("Name: force-asp\nVersion: 0\n")
    (folder / "force_asp-0.dist-info/RECORD").write_text("force,,\n")
    return folder


def install_script(folder: Path, script: str) -> None:
    (folder / "force").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "force").chmod(0o755)


def the_wheel_stands_alone() -> None:
    Path("lock.ivy").write_text("#lang ivy1.7\nrelation p\nafter init { p := true }\ninvariant p\n")
    force("init", "first.force", PATH="")
    assert "formula" in force("run", "first.force", PATH="")
    force("prove", "lock.ivy", message="Proved", PATH="")


def an_absent_scheduler_is_told() -> None:
    # The port stays ours, and refuses, because nothing listens on it.
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        message = f"cannot reach a Dask scheduler at `{address}`"
        run = ["run", LONGER, "--scheduler", address]
        force(*run, status=2, message=message, DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="1s")


def a_faulty_worker_is_told(address: str) -> None:
    """The worker's Python finds another installation first, which each case changes."""
    other = installation("other")

    def expect(message: str) -> None:
        force("run", LONGER, "--scheduler", address, status=2, message=message)

    (other / "force_asp.py").write_text("raise ModuleNotFoundError('force_asp')\n")
    with worker(address, PYTHONPATH=str(other), PATH=""):
        expect("lacks the package `force_asp`")
        (other / "force_asp.py").unlink()
        expect("lacks the program `force`")
        install_script(other, "echo force 0.0.1")
        expect("has a different `force`")
        install_script(other, f"{PROGRAMS}/force worker < /dev/null; kill -SEGV $$")
        expect("three workers have died on one job")


def a_death_during_the_greeting_is_survived(address: str) -> None:
    """The first worker is killed as it is greeted, and of the second just its first process is."""
    force("init", "small.force")
    deadly = installation("deadly")
    install_script(deadly, "kill -KILL $PPID")
    shaky = installation("shaky")
    once = f"[ -e {shaky}/died ] || {{ : > {shaky}/died; kill -KILL $$; }}"
    install_script(shaky, f'{once}; exec {PROGRAMS}/force "$@"')

    with worker(address, PYTHONPATH=str(deadly)) as first:
        wait_for(lambda: has_joined(first))
        with started("force", "run", "small.force", "--scheduler", address) as run:
            first.wait(PATIENCE)
            with worker(address, PYTHONPATH=str(shaky)):
                assert ending(run, 0) == force("run", "small.force")
    assert (shaky / "died").exists()


def a_timeout_ends_the_wait_for_workers(address: str) -> None:
    run = ["run", LONGER, "--scheduler", address, "--timeout", 3]
    assert "partial" in force(*run, status=3).lower()


def only_loopback_is_used(*processes: Process) -> None:
    for process in processes:
        sockets = psutil.Process(process.pid).net_connections()
        assert {own.laddr.ip for own in sockets if own.laddr} == {"127.0.0.1"}


def a_cluster_gives_the_same_bytes(address: str, scheduler: Process) -> None:
    """At the end, it kills the scheduler."""
    usual = force("run", LONGER)
    log = Path("log")
    run = ["run", LONGER, "--scheduler", address, "--job-time", 0.004, "--job-log", log]
    with worker(address) as first, worker(address) as second:
        wait_for(lambda: has_joined(first) and has_joined(second))
        only_loopback_is_used(scheduler, first, second)
        if sys.argv[1:]:
            variables = {"FORCE_TEST_SCHEDULER": address, "FORCE_PYTHON": sys.executable}
            subprocess.run(sys.argv[1:], env=os.environ | variables, cwd=LONGER.parent, check=True)
        assert force(*run) == usual
        assert len({job["site"] for job in jobs(log)}) == 2
        assert "conclude" in {job["kind"] for job in jobs(log)}

        log.unlink()
        with started("force", *run) as disturbed:
            wait_for(lambda: len(jobs(log)) > 30)
            first.kill()
            assert disturbed.poll() is None
            assert ending(disturbed, 0) == usual

        log.unlink()
        with started("force", *run, "--checkpoint", "state") as abandoned:
            wait_for(lambda: len(jobs(log)) > 30)
            scheduler.kill()
            ending(abandoned, 2, "the connection to the cluster is lost")
        assert force("run", LONGER, "--checkpoint", "state", message="Going on") == usual


def main() -> None:
    the_wheel_stands_alone()
    an_absent_scheduler_is_told()
    contact = Path("scheduler.json")
    flags = ["--port", 0, "--scheduler-file", contact, *LOOPBACK]
    with started("dask", "scheduler", *flags) as scheduler:
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        a_timeout_ends_the_wait_for_workers(address)
        a_faulty_worker_is_told(address)
        a_death_during_the_greeting_is_survived(address)
        a_cluster_gives_the_same_bytes(address, scheduler)
    print("the wheel and the cluster: ok")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
