"""Finds all functional dependencies of one generated table with `force` and with Desbordante's HyFD, and compares.

Needs `pip install desbordante`, and GNU `time`.
"""

import argparse
import csv
import itertools
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

COLUMNS = ["invoice", "zip", "city", "region", "product", "brand", "channel", "price"]
# The columns on the left, and the one that they determine.
Dependency = tuple[frozenset[str], str]

PEER = """
import sys, desbordante
search = desbordante.fd.algorithms.HyFD()
search.load_data(table=(sys.argv[1], ",", True))
search.execute()
for found in search.get_fds():
    print(*found.lhs_indices, found.rhs_index)
"""


def sales(count: int) -> Iterator[list[str]]:
    """The invoice is a key, three columns follow from one other, and the price from two."""
    rng = random.Random(count)
    for invoice in range(count):
        place, product, channel = rng.randrange(count // 30), rng.randrange(count // 100), rng.randrange(4)
        price = (product * 7 + channel * channel * (product % 5)) % 97
        values = [invoice, place, place // 3, place // 300, product, product // 20, channel, price]
        yield [f"{column[0]}{value}" for column, value in zip(COLUMNS, values, strict=True)]


def spec() -> str:
    symbols = " ".join(f"sort {column}_value function {column}(sale): {column}_value" for column in COLUMNS)
    lines = " ".join(f"{column} = sales[_, {column}]" for column in COLUMNS)
    atoms = ", ".join(f"{column}(A) = {column}(B)" for column in COLUMNS)
    return f"""use std.default
        signature {{ sort sale {symbols} }}
        read tables {{ sale = sales[_] {lines} }}
        template {{ forall A, B: sale atoms {atoms} matrix clauses literals <= {len(COLUMNS)} }}
        examples "sales.csv"
    """


def timed(command: list[str], folder: Path) -> tuple[list[str], str]:
    """The lines of the output, and the cost as a table's cell."""
    report = folder / "time"
    ended = subprocess.run(["time", "-f", "%e %U %S %M", "-o", report, *command], check=True, stdout=subprocess.PIPE)
    wall, user, system, kilobytes = map(float, report.read_text().split())
    return ended.stdout.decode().splitlines(), f"{wall:.2f} s, {user + system:.2f} CPU s, {kilobytes / 1024:.0f} MB"


def stated(clause: str) -> list[Dependency]:
    """A clause in which no column agrees states a key, and one in which several do is no dependency."""
    left, right = (re.findall(rf"(\w+)\([AB]\) {sign} ", clause) for sign in ("~=", "="))
    return [(frozenset(left), column) for column in right or COLUMNS] if len(right) < 2 else []


def minimal(dependencies: list[Dependency]) -> set[Dependency]:
    """All that follow from these, with no needless column on the left."""
    found: set[Dependency] = set()
    for left in (frozenset(own) for size in range(len(COLUMNS)) for own in itertools.combinations(COLUMNS, size)):
        known = set(left)
        while more := {column for needed, column in dependencies if needed <= known} - known:
            known |= more
        found |= {(left, it) for it in known - left if not any(own <= left and it == other for own, other in found)}
    return found


def compare(force: str, count: int, folder: Path) -> None:
    with (folder / "sales.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(itertools.chain([COLUMNS], sales(count)))
    (folder / "sales.force").write_text(spec())
    clauses, our_cost = timed([force, "run", str(folder / "sales.force")], folder)
    lines, their_cost = timed([sys.executable, "-c", PEER, str(folder / "sales.csv")], folder)
    named = [[COLUMNS[int(number)] for number in line.split()] for line in lines]
    theirs = {(frozenset(columns[:-1]), columns[-1]) for columns in named}
    ours = minimal([dependency for clause in clauses for dependency in stated(clause)])
    if ours != theirs:
        sys.exit(f"only force: {ours - theirs}\nonly Desbordante: {theirs - ours}")
    print(f"| {count:,} | {len(ours)} | {our_cost} | {their_cost} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("force", help="the program")
    parser.add_argument("rows", type=int, nargs="+", help="at least 100")
    arguments = parser.parse_args()
    print("| Rows | Dependencies | `force` | HyFD |\n|---|---|---|---|")
    for count in arguments.rows:
        with tempfile.TemporaryDirectory() as folder:
            compare(arguments.force, count, Path(folder))


if __name__ == "__main__":
    main()
