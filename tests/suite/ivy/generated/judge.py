"""Prints Ivy's verdict on each file named on standard input, as `FILE<tab>VERDICT<tab>DETAIL`.

For `NAME.ivy` that is what `ivy_check complete=fo` says: `inductive`, `fails` or `refused`. For `NAME.trace`, an
execution of `NAME.ivy` as `force` prints it, Ivy's own compiled actions replay it: `confirmed` or `wrong`,
or `no entry` if it calls an action that Ivy does not let the environment call.
Ivy takes seconds to start, so it starts once for each version and forks for each file.
"""

import contextlib
import gc
import io
import itertools
import os
import re
import resource
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

with contextlib.redirect_stdout(io.StringIO()):
    from ivy import (  # type: ignore[import-not-found]
        ivy_actions,
        ivy_art,
        ivy_check,
        ivy_compiler,
        ivy_init,
        ivy_interp,
        ivy_isolate,
        ivy_logic,
        ivy_logic_utils,
        ivy_module,
        ivy_utils,
    )

# For one file. Time on the clock would depend on what else the machine does.
CPU_SECONDS = 120

FACT = re.compile(r"([^\s(]+)(?:\((.*?)\))?(?: = (\S+))?")


def check(path: Path) -> tuple[str, str]:
    sys.argv = ["ivy_check", "complete=fo", str(path)]
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        ivy_check.main()
    last = output.getvalue().strip().splitlines()[-1]
    return ("inductive" if last == "OK" else "fails" if "failed checks" in last else "refused"), last


class Replay:
    """An execution, as formulas over the symbols of the module that Ivy has loaded."""

    def __init__(self, text: str) -> None:
        self.module = ivy_module.module
        self.elements: dict[str, Any] = {"true": ivy_logic.And(), "false": ivy_logic.Or()}
        self.domains: dict[str, list[str]] = {"bool": ["false", "true"]}
        self.universe: list[Any] = []
        self.orders: set[str] = set()
        for sort, names, order in re.findall(r"^(\S+) = \{(.*)\}(?:, increasing by (\S+))?$", text, re.MULTILINE):
            if sort != "bool":
                self.add_sort(sort, names.split(", "), order)
        self.calls: list[tuple[str, list[str]]] = []
        self.states: list[set[tuple[str, ...]]] = [set()]
        for line in text.split("From this", 1)[1].split("\n\n")[0].splitlines()[1:]:
            self.add_line(line.strip())

    def add_sort(self, name: str, names: list[str], order: str) -> None:
        sort = self.module.sig.sorts[name]
        self.domains[name] = names
        if isinstance(sort, ivy_logic.EnumeratedSort):
            self.elements.update((it, ivy_logic.Symbol(it, sort)) for it in names)
            return
        self.elements.update((it, ivy_logic.Symbol("$" + it, sort)) for it in names)
        elements, variable = [self.elements[it] for it in names], ivy_logic.Variable("X", sort)
        self.universe.append(
            ivy_logic.ForAll([variable], ivy_logic.Or(*(ivy_logic.Equals(variable, it) for it in elements)))
        )
        for pair in itertools.combinations(elements, 2):
            self.universe.append(ivy_logic.Not(ivy_logic.Equals(*pair)))
            if order:
                less = ivy_logic.Symbol(order.removeprefix(f"{name}."), ivy_logic.RelationSort([sort, sort]))
                self.universe.append(less(*pair))
        self.orders.add(order)

    def add_line(self, line: str) -> None:
        if call := re.fullmatch(r"\d+\. ([^\s(]+)(.*)", line):
            self.calls.append((call[1], re.findall(r"= ([^\s,)]+)", call[2])))
            self.states.append(set(self.states[-1]))
            return
        facts = {
            (name, *filter(None, [*arguments.split(", "), value]))
            for name, arguments, value in FACT.findall(line.lstrip("+- "))
        }
        self.states[-1] = self.states[-1] - facts if line.startswith("-") else self.states[-1] | facts

    def formula(self, state: set[tuple[str, ...]], symbols: dict[str, Any]) -> Any:
        """Says that the facts of the state hold, and no others."""
        literals, shown = list(self.universe), {fact[0] for fact in state}
        for name, symbol in symbols.items():
            is_relation = symbol.sort.rng.name == "bool"
            sorts = [*symbol.sort.dom, *([] if is_relation else [symbol.sort.rng])]
            # An execution lacks the types and functions that its isolate does not use.
            if (
                name in self.orders
                or not (is_relation or name in shown)
                or any(it.name not in self.domains for it in sorts)
            ):
                continue
            for row in itertools.product(*(self.domains[sort.name] for sort in sorts)):
                terms = [self.elements[name] for name in row]
                atom = symbol(*terms) if is_relation else ivy_logic.Equals(symbol(*terms[:-1]), terms[-1])
                literals.append(atom if (name, *row) in state else ivy_logic.Not(atom))
        return ivy_logic.And(*literals)

    def run(self, before: Any, statements: list[Any]) -> tuple[Any, Any]:
        """The graph and the state after the statements. With no `before`, the initialiser runs."""
        with ivy_interp.EvalContext(check=False):
            if before is None:
                graph = ivy_art.AnalysisGraph(initializer=lambda _: None)
                return graph, graph.states[0]
            graph, start = ivy_art.AnalysisGraph(), ivy_interp.State()
            start.clauses = ivy_logic_utils.Clauses([before], annot=ivy_actions.EmptyAnnotation())
            return graph, graph.execute(ivy_actions.env_action(ivy_actions.Sequence(*statements)), start)

    def allows(self, before: Any, statements: list[Any], after: Any) -> bool:
        """Whether the statements can lead from one formula to the other."""
        graph, state = self.run(before, statements)
        return not ivy_check.check_fcs_in_state(self.module, graph, state, [ivy_check.Checker(ivy_logic.Not(after))])

    def can_fail(self, before: Any, statements: list[Any], line: int) -> bool:
        """Whether the assertion on this line can be the first to fail."""
        actions = [*self.module.actions.values(), *(action for _, action in self.module.initializers)]
        inner = (it for action in actions for it in action.iter_subactions())
        for assertion in [it for it in inner if isinstance(it, ivy_actions.AssertAction) and written_at(it) == line]:
            ivy_actions.checked_assert.value = assertion.lineno
            graph, state = self.run(before, statements)
            failure = ivy_interp.State(expr=ivy_interp.fail_expr(state.expr))
            if not ivy_check.check_safety_in_state(self.module, graph, failure, report_pass=False):
                return True
        return False

    def fault(self, symbols: dict[str, Any], is_initial: bool, is_assertion: bool, line: int) -> str | None:
        states = [self.formula(state, symbols) for state in self.states]
        if is_assertion and not self.calls and all(written_at(it) != line for it in self.module.labeled_props):
            return None if self.can_fail(None, [], line) else f"line {line} cannot fail at the start"
        if is_initial and not self.allows(None, [], states[0]):
            return "the first state is not initial"
        for number, (name, values) in enumerate(self.calls):
            action = self.module.actions[name]
            arguments = [ivy_logic.Equals(it, self.elements[value]) for it, value in zip(action.formal_params, values)]
            statements = [ivy_actions.AssumeAction(ivy_logic.And(*arguments)), action]
            if is_assertion and number + 1 == len(self.calls):
                return None if self.can_fail(states[number], statements, line) else f"line {line} cannot fail"
            if not self.allows(states[number], statements, states[number + 1]):
                return f"step {number + 1} is impossible"
        facts = self.module.labeled_props if is_assertion else self.module.labeled_conjs
        stated = [ivy_logic.close_formula(it.formula) for it in facts if written_at(it) == line]
        if not self.allows(states[-1], [], ivy_logic.Not(ivy_logic.And(*stated))):
            return f"the last state does not violate line {line}"
        return None


def written_at(node: Any) -> int:
    """The line in the module, not that of its instance."""
    return int(re.findall(r"line (\d+)", str(node.lineno))[-1])


def replay(path: Path) -> tuple[str, str]:
    text, program = path.read_text(), str(path.with_suffix(".ivy"))
    # Ivy drops what cannot bear on the invariants, but an execution shows it.
    ivy_utils.set_parameters({"coi": "false", "filter_symbols": "false"})
    ivy_check.check_lineno = None
    for kind in (ivy_actions.AssignAction, ivy_actions.HavocAction):
        kind.erase_unrefed = lambda action, *_: action
    with contextlib.redirect_stdout(io.StringIO()), ivy_module.Module() as _:
        ivy_init.source_file(program, ivy_init.open_read(program), create_isolate=False)
        module = ivy_module.module
        symbols = {symbol.name: symbol for symbol in module.sig.all_symbols() if symbol not in module.sig.constructors}
        if key := module.sig.sorts.get("key"):
            signs = ["<", "<=", ">", ">="][: 1 if ivy_utils.ivy_use_polymorphic_macros else 4]
            symbols |= {f"key.{sign}": ivy_logic.Symbol(sign, ivy_logic.RelationSort([key, key])) for sign in signs}
            symbols |= {f"key.{numeral}": ivy_logic.Symbol(numeral, key) for numeral in "01"}
        isolate = re.match(r"In the isolate `(.*?)`", text)
        ivy_isolate.create_isolate(isolate[1] if isolate else next(iter(module.isolates), None))
        defined = {it.formula.defines() for it in module.definitions}
        symbols = {name: symbol for name, symbol in symbols.items() if symbol not in defined}
        # A counterexample to induction says nothing of the symbols that do not matter.
        if shown := re.search(r"^(?:Only these symbols matter: (.*)|No symbol matters\.)$", text, re.MULTILINE):
            names = (shown[1] or "").split(", ")
            symbols = {name: symbol for name, symbol in symbols.items() if name in names}
        line = int(re.findall(r"\.ivy:(\d+)", text)[-1])
        if all(written_at(it) != line for it in module.labeled_props):
            module.labeled_axioms.extend(module.labeled_props)
        else:
            module.initializers, module.labeled_inits, module.init_cond = [], [], ivy_logic_utils.true_clauses()
        if any(name not in module.public_actions for name in re.findall(r"^\d+\. ([^\s(]+)", text, re.MULTILINE)):
            return "no entry", ""
        with module.theory_context():
            fault = Replay(text).fault(symbols, "initial state" in text, "the assertion" in text, line)
    return ("wrong", fault) if fault else ("confirmed", "")


def judge(path: Path) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    try:
        verdict, detail = check(path) if path.suffix == ".ivy" else replay(path)
    except Exception as error:  # noqa: BLE001 (Ivy refuses some files by crashing)
        verdict, detail = "refused", repr(error)
    print(path, verdict, " ".join(detail.split()), sep="\t")


def judge_all(header: str, paths: list[Path]) -> None:
    ivy_compiler.read_module(io.StringIO(header))
    gc.freeze()  # Or each child's collector would copy the whole heap.
    for path in paths:
        in_child(partial(judge, path))


def in_child(work: Callable[[], None]) -> None:
    if child := os.fork():
        os.waitpid(child, 0)
        return
    try:
        work()
    finally:
        sys.stdout.flush()
        os._exit(0)


def header_of(path: Path) -> str:
    return path.with_suffix(".ivy").read_text().splitlines()[0]


if __name__ == "__main__":
    for first_line, group in itertools.groupby(sorted(map(Path, sys.stdin.read().split()), key=header_of), header_of):
        in_child(partial(judge_all, first_line, list(group)))
