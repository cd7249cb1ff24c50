"""Prints what `mypyvy verify` says of each file named on standard input: `inductive`, `fails` or `refused`.

mypyvy takes a second to start, so it starts once, and forks for each file.
"""

import contextlib
import io
import os
import sys

import mypyvy  # type: ignore[import-not-found]
import parser  # type: ignore[import-not-found]


def verdict(path: str) -> str:
    sys.argv = ["mypyvy", "verify", "--no-minimize-models", "--no-print-counterexample", path]
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        mypyvy.main()
    text = output.getvalue()
    return "inductive" if "all ok!" in text else "fails" if "program has errors" in text else "refused"


if __name__ == "__main__":
    parser.get_parser()
    for name in sys.stdin.read().split():
        if child := os.fork():
            os.waitpid(child, 0)
            continue
        print(verdict(name), flush=True)
        os._exit(0)
