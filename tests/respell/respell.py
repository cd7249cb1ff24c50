"""Prints a model of the same meaning in other words: `respell.py SEED MODEL.ivy [LEMMAS.ivy]`.

Names, orders, and the forms of updates, guards and formulas change. Some functions become their
graphs, and some graphs become functions. Lemmas that make the model inductive are respelt too, and
follow the same text of the model.
"""

import random
import sys
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import TypeVar

from plain_ivy import (
    CONNECTIVES,
    GUARDS,
    QUANTIFIERS,
    Model,
    Node,
    Printer,
    Reader,
    forall,
    node,
)

T = TypeVar("T")
TRUE, FALSE, ANY = node("true"), node("false"), node("*")


def negated(formula: Node) -> Node:
    return formula.parts[0] if formula.head == "~" else node("~", formula)


def conjunction(formulas: Iterable[Node]) -> Node:
    return reduce(lambda left, right: node("&", left, right), formulas)


def conjuncts(formula: Node) -> list[Node]:
    if formula.head == "forall":
        return [forall(formula.parts[:-1], conjunct) for conjunct in conjuncts(formula.parts[-1])]
    return (
        [conjunct for part in formula.parts for conjunct in conjuncts(part)]
        if formula.head == "&"
        else [formula]
    )


def only_value(assignment: Node) -> Node | None:
    """The `t` of `r(..., Y) := Y = t`."""
    target, value = assignment.parts
    if target.parts and target.parts[-1].is_variable and value.head == "=":
        for one, other in value.parts, value.parts[::-1]:
            if one == target.parts[-1] and not other.mentions(one.head):
                return other
    return None


class Respeller:
    def __init__(self, model: Model, seed: str) -> None:
        self.model, self.random = model, random.Random(seed)
        self.names = {"bool": "bool"}
        self.functions: list[str] = []  # Relations that become functions.
        self.graphs: list[str] = []  # Functions that become relations.

    def chance(self, probability: float = 0.5) -> bool:
        return self.random.random() < probability

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self.random.random())

    def rename(self, name: str) -> str:
        while name not in self.names:
            # No word of Ivy's is made of these syllables.
            word = "".join(
                self.random.choice("bgkptvz") + self.random.choice("aeiou") for _ in range(3)
            )
            if word not in self.names.values():
                self.names[name] = word
        return self.names[name]

    def assignments(self) -> list[Node]:
        return [
            inner
            for action in self.model.actions.values()
            for inner in action.walk()
            if inner.head == ":="
        ]

    def is_assigned(self, name: str) -> bool:
        return any(update.parts[0].head == name for update in self.assignments())

    def is_initialised(self, name: str) -> bool:
        """Whether the initialiser sets all of the symbol before it reads any."""
        first = next(
            (line for line in self.model.actions["init"].parts[0].parts if line.mentions(name)), ANY
        )
        if first.head != ":=":
            return False
        return not first.parts[1].mentions(name) and all(
            argument.is_variable for argument in first.parts[0].parts
        )

    def choose_functions(self) -> None:
        for name, sorts in self.model.symbols.items():
            updates = [update for update in self.assignments() if update.parts[0].head == name]
            if (
                sorts[-1] == "bool"
                and self.is_initialised(name)
                and all(map(only_value, updates))
                and self.chance(0.7)
            ):
                self.functions.append(name)
                sorts.pop()

    def to_functions(self, tree: Node) -> Node:
        """`r(a, b)` becomes `r(a) = b`, and `r(a, Y) := Y = t` becomes `r(a) := t`."""
        if (
            tree.head == ":="
            and tree.parts[0].head in self.functions
            and (value := only_value(tree))
        ):
            return node(":=", Node(tree.parts[0].head, tree.parts[0].parts[:-1]), value)
        parts = tuple(map(self.to_functions, tree.parts))
        return (
            node("=", Node(tree.head, parts[:-1]), parts[-1])
            if tree.head in self.functions
            else Node(tree.head, parts)
        )

    def choose_graphs(self) -> None:
        symbols = self.model.symbols
        terms = [name for name, sorts in symbols.items() if sorts[-1] != "bool"]
        # People write a constant as a relation more rarely than a function.
        self.graphs = [
            term
            for term in terms
            if term not in self.functions and self.chance(0.7 if symbols[term][1:] else 0.25)
        ]
        for _ in terms:
            # What is assigned to a function has to remain a term, and so has an argument
            # before `:= *`.
            kept = [
                update
                for update in self.assignments()
                if update.parts[0].head in set(terms).difference(self.graphs)
            ]
            kept += [
                part
                for update in self.assignments()
                if update.parts[1] == ANY
                for part in update.parts[0].parts
            ]
            self.graphs = [
                name for name in self.graphs if not any(term.mentions(name) for term in kept)
            ]
        for name in self.graphs:
            symbols[name].append("bool")

    def graph_laws(self, name: str) -> list[Node]:
        *sorts, value, _ = self.model.symbols[name]
        *arguments, one, other = map(self.model.fresh, [*sorts, value, value])
        first, second = node(name, *arguments, one), node(name, *arguments, other)
        unique = node("->", node("&", first, second), node("=", one, other))
        return [
            forall([*arguments, one, other], unique),
            forall(arguments, node("exists", one, first)),
        ]

    def to_graphs(self, tree: Node, is_positive: bool = True) -> Node:
        """`p(f(a))` becomes `forall Y. f(a, Y) -> p(Y)`.

        Under a negation it becomes `exists Y. f(a, Y) & p(Y)`.
        """
        head, parts = tree
        if head in (*CONNECTIVES, *QUANTIFIERS, "~", "if else"):
            signs = (
                is_positive != (head == "~" or (head == "->" and at == 0))
                for at in range(len(parts))
            )
            return Node(head, tuple(map(self.to_graphs, parts, signs)))
        # Unlike an atom of the graph, an application of the function lacks the value.
        calls = [
            inner
            for inner in tree.walk()
            if inner.head in self.graphs
            and len(self.model.symbols[inner.head]) == len(inner.parts) + 2
        ]
        if not calls:
            return tree
        call = calls[0]
        if head == "=" and len(calls) == 1 and call in parts:
            return node(call.head, *call.parts, parts[1 - parts.index(call)])
        value = self.model.fresh(self.model.symbols[call.head][-2])
        atom = node(call.head, *call.parts, value)
        rest = self.to_graphs(
            tree.map(lambda inner: value if inner == call else inner), is_positive
        )
        return (
            node("forall", value, node("->", atom, rest))
            if is_positive
            else node("exists", value, node("&", atom, rest))
        )

    def reworded(self, tree: Node) -> Node:
        """Another form of the outermost operator."""
        head, parts = tree
        if head in ("&", "|", "=", "<->") and self.chance():
            parts = parts[::-1]
        forms = []
        if head in ("&", "|", "->"):
            left, right = parts
            forms = {
                "&": [node("~", node("|", negated(left), negated(right)))],
                "|": [
                    node("->", negated(left), right),
                    node("~", node("&", negated(left), negated(right))),
                ],
                "->": [node("|", negated(left), right), node("~", node("&", left, negated(right)))],
            }[head]
        elif head in QUANTIFIERS:
            forms = [
                node(
                    "~",
                    node(
                        "exists" if head == "forall" else "forall", *parts[:-1], negated(parts[-1])
                    ),
                )
            ]
        elif head == "~" and parts[0].head in ("&", "|"):
            forms = [node("|" if parts[0].head == "&" else "&", *map(negated, parts[0].parts))]
        elif (
            head in self.model.symbols
            and self.model.symbols[head][-1] == "bool"
            and self.chance(0.2)
        ):
            forms = [node("~", node("~", tree))]
        return self.random.choice(forms) if forms and self.chance(0.3) else Node(head, parts)

    def formula(self, tree: Node, is_positive: bool = True) -> Node:
        return self.to_graphs(tree, is_positive).map(self.reworded)

    def fact(self, word: str, tree: Node) -> Node:
        """A guard, axiom or invariant, perhaps without its `forall` if Ivy can infer the sorts."""
        tree = self.formula(tree)
        arguments = {
            part
            for inner in tree.walk()
            if inner.head in self.model.symbols
            for part in inner.parts
        }
        is_implicit = (
            tree.head == "forall" and arguments.issuperset(tree.parts[:-1]) and self.chance()
        )
        return node(word, tree.parts[-1] if is_implicit else tree)

    def regrouped(self, formulas: Iterable[Node]) -> list[Node]:
        groups: list[list[Node]] = []
        for part in self.shuffled(
            conjunct for formula in formulas for conjunct in conjuncts(formula)
        ):
            if not groups or self.chance():
                groups.append([])
            groups[-1].append(part)
        return list(map(conjunction, groups))

    def update(self, target: Node, value: Node) -> Node:
        """Perhaps turns an update of some tuples into one of all."""
        sorts = self.model.symbols[target.head]
        is_forced = any(part.mentions(name) for part in target.parts for name in self.graphs)
        if not all(argument.is_variable for argument in target.parts) and (
            is_forced or self.chance(0.6)
        ):
            places = [
                argument if argument.is_variable else self.model.fresh(sort)
                for argument, sort in zip(target.parts, sorts)
            ]
            is_hit = conjunction(
                node("=", *pair) for pair in zip(places, target.parts) if pair[0] != pair[1]
            )
            target = node(target.head, *places)
            if sorts[-1] != "bool" or self.chance(0.3):
                value = node("if else", is_hit, value, target)
            else:
                kept = node("&", target, negated(is_hit))
                general = node("|", node("&", is_hit, value), kept)
                value = {TRUE: node("|", target, is_hit), FALSE: kept}.get(value, general)
        return node(":=", target, self.formula(value, False))

    def assignment(self, tree: Node) -> list[Node]:
        target, value = tree.parts
        if target.head in self.graphs:
            place = self.model.fresh(self.model.symbols[target.head][-2])
            target = node(target.head, *target.parts, place)
            if value == ANY:
                return [
                    node(":=", target, ANY),
                    *(self.fact("assume", law) for law in self.graph_laws(target.head)),
                ]
            return [self.update(target, node("=", place, value))]
        if value == ANY:
            return [tree]
        if (
            (only := only_value(tree))
            and not any(inner.is_variable for inner in only.walk())
            and self.chance()
        ):
            return [
                self.update(target, FALSE),
                self.update(node(target.head, *target.parts[:-1], only), TRUE),
            ]
        return [self.update(target, value)]

    def reordered(self, statements: Iterable[Node]) -> list[Node]:
        """Moves each assignment back past some assignments that are independent of it."""
        result: list[Node] = []
        for line in statements:
            first = len(result)
            while first and line.head == (other := result[first - 1]).head == ":=":
                if line.mentions(other.parts[0].head) or other.mentions(line.parts[0].head):
                    break
                first -= 1
            result.insert(self.random.randint(first, len(result)), line)
        return result

    def block(self, tree: Node, words: tuple[str, ...]) -> Node:
        statements, guards = [], []
        for line in [*self.reordered(tree.parts), node("}")]:
            if line.head in GUARDS:
                guards.append(line.parts[0])
                continue
            statements += [
                self.fact(self.random.choice(words), guard) for guard in self.regrouped(guards)
            ]
            guards = []
            if line.head == ":=":
                statements += self.assignment(line)
            elif line.head == "if":
                test, then, otherwise = line.parts
                if otherwise.parts and self.chance():
                    test, then, otherwise = negated(test), otherwise, then
                statements.append(
                    node(
                        "if",
                        self.formula(test, False),
                        self.block(then, words),
                        self.block(otherwise, words),
                    )
                )
        return node("{", *statements)

    def action(self, name: str, tree: Node) -> Node:
        *parameters, body = tree.parts
        if name == "init":
            unset = [
                graph
                for graph in self.graphs
                if self.is_assigned(graph) and not self.is_initialised(graph)
            ]
            body = node(
                "{",
                *(node("assume", law) for graph in unset for law in self.graph_laws(graph)),
                *body.parts,
            )
        words = GUARDS if name in self.model.exports else ("assume",)
        return node("action", *self.shuffled(parameters), self.block(body, words))

    def text(self, lemmas: str | None) -> str:
        model, printer = self.model, Printer(self.model, self.rename)
        # Lemmas are read in the old signature, and use no random choice until the model is done.
        given = Model(symbols={name: list(sorts) for name, sorts in model.symbols.items()})
        self.choose_functions()
        model.actions = {name: self.to_functions(body) for name, body in model.actions.items()}
        self.choose_graphs()

        def facts(word: str, formulas: Iterable[Node]) -> list[str]:
            return [
                printer.statement(self.fact(word, self.to_functions(formula)))
                for formula in formulas
            ]

        rest = facts("axiom", model.axioms) + facts("invariant", model.invariants)
        rest += facts(
            "axiom",
            (
                law
                for graph in self.graphs
                if not self.is_assigned(graph)
                for law in self.graph_laws(graph)
            ),
        )
        rest += [
            printer.action(name, self.action(name, body)) for name, body in model.actions.items()
        ]
        lines = [
            "#lang ivy1.7",
            *(f"type {self.rename(sort)}" for sort in self.shuffled(model.types)),
        ]
        lines += [*map(printer.symbol, self.shuffled(model.symbols)), *self.shuffled(rest)]
        if lemmas is not None:
            given.locals = model.locals
            Reader(given, lemmas).read()
            laws = [
                law
                for graph in self.graphs
                if self.is_assigned(graph)
                for law in self.graph_laws(graph)
            ]
            lines += facts("invariant", given.invariants + laws)
        return "\n".join(lines)


def main(seed: str, path: str, lemmas: str | None = None) -> None:
    model, text = Model(), Path(path).read_text()
    try:
        if not text.startswith("#lang ivy1.7"):
            raise ValueError("only Ivy 1.7 is read")
        Reader(model, text).read()
        # With the text in the seed, similar models do not all get the same choices.
        print(Respeller(model, seed + text).text(Path(lemmas).read_text() if lemmas else None))
    except ValueError as error:
        sys.exit(f"{path}: {error}")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
