"""Removes one guard or axiom at a time from models, and has each verdict of `force prove` judged.

Ivy's own actions replay an execution, and `mypyvy bmc` looks for one itself. `ivy_check` and
`mypyvy verify` check the lemmas of a variant that is proved. The status is 1 if one of them
disagrees with `force`.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

JUDGE = Path(__file__).parent.parent / "tests/suite/ivy/generated/judge.py"
PEER_SECONDS = 60
# For a variant in which `force` finds no execution.
BLIND_DEPTH = 6

WORDS = (
    "after|action|axiom|conjecture|definition|derived|export|function|immutable|individual|init"
    "|instantiate|invariant|module|mutable|onestate|relation|safety|sat|sort|theorem"
    "|transition|twostate|type|unsat|zerostate"
)
# Up to the next declaration, or the end of a module.
REST = rf".*?(?=\s*^\s*(?:(?:{WORDS})\b|\}})|\s*\Z)"
LINES = re.DOTALL | re.MULTILINE

Span = tuple[int, int]


def conjuncts(text: str, start: int, end: int) -> list[Span]:
    """Those of the formula between two offsets."""
    cuts, depth = [start - 1], 0
    for token in re.compile(r"[()&|]|->|\b(?:forall|exists|if|let)\b").finditer(text, start, end):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth > 0 or token[0] == ")":
            continue
        if token[0] in ("|", "->"):
            return [(start, end)]
        if token[0] != "&":
            break
        cuts.append(token.start())
    return [
        (cut + 1, stop) for cut, stop in zip(cuts, [*cuts[1:], end]) if text[cut + 1 : stop].strip()
    ]


def conditions(text: str, language: str) -> Iterator[Span]:
    """The axioms and the guards."""
    yield from (
        axiom.span(1) for axiom in re.finditer(rf"^\s*axiom\s(?:\s*\[\w+\])?({REST})", text, LINES)
    )
    if language == ".ivy":
        for guard in re.finditer(r"\b(?:require|assume)\b([^;}]*)", text):
            yield from conjuncts(text, *guard.span(1))
        return
    for body in re.finditer(rf"^\s*modifies\s+\w+(?:\s*,\s*\w+)*({REST})", text, LINES):
        yield from (
            span
            for span in conjuncts(text, *body.span(1))
            if not re.search(r"\bnew\b|'", text[slice(*span)])
        )


def variants(model: Path, count: int, seed: int) -> Iterator[tuple[str, str]]:
    """What was removed, and the text without it."""
    # A trace item states what the model can do, which changes.
    text = re.sub(
        r"\b(?:un)?sat\s+trace\s*\{[^}]*\}", "", re.sub(r"#(?!lang).*", "", model.read_text())
    )
    spans = list(conditions(text, model.suffix))
    for start, end in sorted(
        random.Random(f"{seed} {model.name}").sample(spans, min(count, len(spans)))
    ):
        yield " ".join(text[start:end].split()), f"{text[:start]} true {text[end:]}"


def peer(command: list[str], given: str = "") -> str:
    try:
        return subprocess.run(
            command, input=given, capture_output=True, text=True, timeout=PEER_SECONDS, check=False
        ).stdout
    except subprocess.TimeoutExpired:
        return ""


def ivy_finding(python: str, path: Path, verdict: str, output: str) -> str:
    if verdict == "unsafe":
        path = path.with_suffix(".trace")
        path.write_text(output)
    elif verdict != "proved":
        return "unknown"
    answer = re.search(r"\t(\w+)\t", peer([python, str(JUDGE)], str(path)))
    findings = {
        "inductive": "safe",
        "confirmed": "unsafe",
        "fails": "DISAGREES",
        "wrong": "DISAGREES",
    }
    return findings.get(answer[1] if answer else "", "unknown")


def mypyvy_finding(mypyvy: str, path: Path, verdict: str, output: str) -> str:
    if verdict == "proved":
        answer = peer([mypyvy, "verify", "--no-minimize-models", str(path)])
        return (
            "safe"
            if "all ok!" in answer
            else "DISAGREES"
            if "program has errors" in answer
            else "unknown"
        )
    depth = (
        len(re.findall(r"^\d+\. ", output, re.MULTILINE)) if verdict == "unsafe" else BLIND_DEPTH
    )
    answer = peer([mypyvy, "bmc", "--no-minimize-models", "--depth", str(depth), str(path)])
    if "found violation" in answer:
        return "unsafe"
    return "DISAGREES" if verdict == "unsafe" and "no violation found" in answer else "unknown"


def judged(path: Path, text: str, options: argparse.Namespace) -> tuple[str, str]:
    """The verdict of `force`, and what the language's own tool finds."""
    path.write_text(text)
    command = [options.force, "prove", str(path), "--threads", "1", "--timeout", options.timeout]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    failure = "unsafe" if re.search(r"^Unsafe", run.stderr, re.MULTILINE) else "not proved"
    verdict = {0: "proved", 1: failure, 3: "cut short"}.get(run.returncode, "error")
    if verdict == "proved":
        path.write_text(f"{text}\n{run.stdout}")
    if path.suffix == ".ivy":
        return verdict, ivy_finding(options.ivy_python, path, verdict, run.stdout)
    return verdict, mypyvy_finding(options.mypyvy, path, verdict, run.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("force", help="the program")
    parser.add_argument("folders", nargs="+", type=Path, help="folders of .ivy and .pyv files")
    parser.add_argument("--each", type=int, default=3, help="the most variants of one model")
    parser.add_argument("--max-lines", type=int, default=70, help="skip longer models")
    parser.add_argument("--seed", type=int, default=0, help="chooses the variants")
    parser.add_argument("--timeout", default="20", help="seconds for each run of force")
    parser.add_argument("--ivy-python", default="python3", help="a Python that can import Ivy")
    parser.add_argument("--mypyvy", default="mypyvy", help="the program")
    options = parser.parse_args()
    models = sorted(
        path
        for folder in options.folders
        for path in folder.iterdir()
        if path.suffix in (".ivy", ".pyv")
    )
    counts: Counter[tuple[str, str, str]] = Counter()
    print("| Model | Without | `force` | Judge |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for model in (
            path for path in models if len(path.read_text().splitlines()) <= options.max_lines
        ):
            for removed, text in variants(model, options.each, options.seed):
                verdict, finding = judged(Path(scratch, model.name), text, options)
                counts[model.suffix, verdict, finding] += 1
                cell = removed.replace("|", r"\|")
                print(f"| `{model.name}` | `{cell}` | {verdict} | {finding} |", flush=True)
    print("\n| Language | `force` | Judge | Variants |\n|---|---|---|--:|")
    for row, count in sorted(counts.items()):
        print("|", " | ".join(row), "|", count, "|")
    sys.exit(any(finding == "DISAGREES" for *_, finding in counts))


if __name__ == "__main__":
    main()
