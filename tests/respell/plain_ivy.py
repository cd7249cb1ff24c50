"""Reads and prints plain Ivy 1.7.

That is types, symbols, axioms, modules of these, actions without calls, and invariants.
"""

import re
import string
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

QUANTIFIERS = ("forall", "exists")
CONNECTIVES = ("<->", "->", "|", "&")
LEVELS = (("<->", "->"), ("|",), ("&",))
GUARDS = ("require", "assume")
SYMBOLS = ("relation", "function", "individual")
TOKEN = re.compile(r"<->|->|:=|~=|\[\w+\]|[A-Z]\w*|[a-z_]\w*(?:\.[a-z_]\w*)*|\S")


class Node(NamedTuple):
    """A term, formula or statement.

    Variables are `?N` and parameters `$N`. A quantifier's body comes last.
    """

    head: str
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Innermost first."""
        for part in self.parts:
            yield from part.walk()
        yield self

    def map(self, change: Callable[["Node"], "Node"]) -> "Node":
        return change(Node(self.head, tuple(part.map(change) for part in self.parts)))

    def mentions(self, head: str) -> bool:
        return any(inner.head == head for inner in self.walk())

    @property
    def is_variable(self) -> bool:
        return self.head.startswith("?")


def node(head: str, *parts: Node) -> Node:
    return Node(head, parts)


def forall(variables: Iterable[Node], body: Node) -> Node:
    used = [variable for variable in variables if body.mentions(variable.head)]
    return node("forall", *used, body) if used else body


@dataclass
class Model:
    types: list[str] = field(default_factory=list)
    # The sorts of the arguments and then of the value. A variable or parameter has only the
    # latter, in `locals`.
    symbols: dict[str, list[str]] = field(default_factory=dict)
    locals: dict[str, str] = field(default_factory=dict)
    axioms: list[Node] = field(default_factory=list)
    invariants: list[Node] = field(default_factory=list)
    # The parameters and then the body. The initialiser is the action `init`.
    actions: dict[str, Node] = field(default_factory=lambda: {"init": node("action", node("{"))})
    exports: list[str] = field(default_factory=list)

    def fresh(self, sort: str, kind: str = "?") -> Node:
        name = f"{kind}{len(self.locals)}"
        self.locals[name] = sort
        return node(name)


class Reader:
    """Adds the declarations of a text to a model, with modules expanded and formulas closed."""

    def __init__(self, model: Model, text: str) -> None:
        self.model = model
        self.tokens = [*TOKEN.findall(re.sub(r"#.*", "", text)), ""]
        self.modules: dict[str, tuple[list[str], list[str]]] = {}
        self.scope: dict[str, Node] = {}
        self.free: dict[str, Node] = {}

    def read(self) -> None:
        while self.tokens[0]:
            self.scope = {}
            self.declaration()

    def take(self, *expected: str) -> str:
        if not self.tokens[0] or (expected and self.tokens[0] not in expected):
            raise ValueError(f"not plain Ivy, at `{' '.join(self.tokens[:8]) or 'the end'}`")
        return self.tokens.pop(0)

    def accept(self, token: str) -> bool:
        return self.tokens[0] == token and bool(self.take())

    def typed_names(self) -> list[tuple[str, str]]:
        first = (self.take(), self.take() if self.accept(":") else "")
        return [first, *(self.typed_names() if self.accept(",") else [])]

    def parameters(self) -> list[tuple[str, str]]:
        if not self.accept("("):
            return []
        names = self.typed_names()
        self.take(")")
        return names

    def declaration(self) -> None:
        model = self.model
        word = self.take(
            "type",
            *SYMBOLS,
            "axiom",
            "invariant",
            "after",
            "action",
            "export",
            "module",
            "instantiate",
        )
        if word == "type":
            model.types.append(self.take())
        elif word in SYMBOLS:
            name, sorts = self.take(), [sort for _, sort in self.parameters()]
            model.symbols[name] = [*sorts, self.take() if self.accept(":") else "bool"]
        elif word in ("axiom", "invariant"):
            if self.tokens[0].startswith("["):
                self.take()
            (model.axioms if word == "axiom" else model.invariants).append(self.closed())
        elif word == "after":
            earlier = model.actions[self.take("init")].parts[0]
            model.actions["init"] = node("action", node("{", *earlier.parts, *self.block().parts))
        elif word == "action":
            name = self.take()
            self.scope = {formal: model.fresh(sort, "$") for formal, sort in self.parameters()}
            self.take("=")
            model.actions[name] = node("action", *self.scope.values(), self.block())
        elif word == "export":
            model.exports.append(self.tokens[1] if self.tokens[0] == "action" else self.take())
        elif word == "module":
            name, formals, body = self.take(), [formal for formal, _ in self.parameters()], []
            self.take("=")
            self.take("{")
            while not self.accept("}"):
                body.append(self.take())
            self.modules[name] = (formals, body)
        else:
            prefix = self.take() + self.take() if self.tokens[1] == ":" else ""
            formals, body = self.modules[self.take(*self.modules)]
            names = dict(zip(formals, (actual for actual, _ in self.parameters()), strict=True))
            names |= {
                body[at + 1]: prefix.replace(":", ".") + body[at + 1]
                for at, token in enumerate(body)
                if token in SYMBOLS
            }
            self.tokens[:0] = [names.get(token, token) for token in body]

    def block(self) -> Node:
        self.take("{")
        statements = []
        while not self.accept("}"):
            statements.append(self.statement())
            self.accept(";")
        return node("{", *statements)

    def statement(self) -> Node:
        if self.tokens[0] in GUARDS:
            return node(self.take(), self.closed())
        if self.accept("if"):
            return node(
                "if",
                self.closed(),
                self.block(),
                self.block() if self.accept("else") else node("{"),
            )
        self.free = {}
        target = self.term()
        variables = [inner for inner in target.walk() if inner.is_variable]
        if variables != [
            argument for argument in dict.fromkeys(target.parts) if argument.is_variable
        ]:
            raise ValueError(f"an assignment to `{target.head}` repeats or nests a variable")
        return self.sorted(
            node(self.take(":="), target, node("*") if self.accept("*") else self.formula())
        )

    def closed(self) -> Node:
        self.free = {}
        body = self.formula()
        return self.sorted(forall(self.free.values(), body))

    def sorted(self, tree: Node) -> Node:
        """Infers the sorts of the variables from the places that they fill."""
        symbols, sorts = self.model.symbols, self.model.locals
        for inner in tree.walk():
            sorts.update(
                (part.head, sort)
                for part, sort in zip(inner.parts, symbols.get(inner.head, []))
                if part.is_variable
            )
        equations = [inner.parts for inner in tree.walk() if inner.head == "="]
        for left, right in equations * len(equations):
            for one, other in (left, right), (right, left):
                if one.is_variable and not sorts[one.head]:
                    sorts[one.head] = (
                        symbols[other.head][-1]
                        if other.head in symbols
                        else sorts.get(other.head, "bool")
                    )
        return tree

    def formula(self, level: int = 0) -> Node:
        if level == len(LEVELS):
            return self.literal()
        left = self.formula(level + 1)
        while self.tokens[0] in LEVELS[level]:
            left = node(self.take(), left, self.formula(level + 1))
        return left

    def literal(self) -> Node:
        if self.accept("~"):
            return node("~", self.literal())
        if self.tokens[0] in QUANTIFIERS:
            word, outer = self.take(), self.scope
            bound = {name: self.model.fresh(sort) for name, sort in self.typed_names()}
            self.take(".")
            self.scope = outer | bound
            body, self.scope = self.formula(), outer
            return node(word, *bound.values(), body)
        left = self.term()
        if self.accept("~="):
            return node("~", node("=", left, self.term()))
        return node("=", left, self.term()) if self.accept("=") else left

    def term(self) -> Node:
        if self.accept("("):
            inner = self.formula()
            self.take(")")
            return inner
        if self.tokens[0] in self.scope:
            return self.scope[self.take()]
        if self.tokens[0][:1].isupper():
            name = self.take()
            if name not in self.free:
                self.free[name] = self.model.fresh("")
            return self.free[name]
        name, arguments = self.take("true", "false", *self.model.symbols), []
        if self.accept("("):
            arguments.append(self.formula())
            while self.take(",", ")") == ",":
                arguments.append(self.formula())
        return node(name, *arguments)


@dataclass
class Printer:
    model: Model
    rename: Callable[[str], str]

    def binders(self, names: Iterable[Node]) -> str:
        return ", ".join(
            f"{self.formula(variable)}:{self.rename(self.model.locals[variable.head])}"
            for variable in names
        )

    def operand(self, tree: Node) -> str:
        is_loose = tree.head in (*CONNECTIVES, *QUANTIFIERS, "if else")
        return f"({self.formula(tree)})" if is_loose else self.formula(tree)

    def formula(self, tree: Node) -> str:
        head, parts = tree
        if head in QUANTIFIERS:
            return f"{head} {self.binders(parts[:-1])}. {self.formula(parts[-1])}"
        if head in ("&", "|"):
            return f" {head} ".join(
                self.formula(part) if part.head == head else self.operand(part) for part in parts
            )
        if head in (*CONNECTIVES, "="):
            return f" {head} ".join(map(self.operand, parts))
        if head == "~" and parts[0].head == "=":
            return " ~= ".join(map(self.operand, parts[0].parts))
        if head == "~":
            return (
                f"~({self.formula(parts[0])})"
                if parts[0].head == "~"
                else f"~{self.operand(parts[0])}"
            )
        if head == "if else":
            # `if` binds more tightly than `=` and `~`.
            test, then, otherwise = (
                f"({self.formula(part)})" if part.head in ("=", "~") else self.operand(part)
                for part in parts
            )
            return f"{then} if {test} else {otherwise}"
        name = head if tree.is_variable or head in ("true", "false", "*") else self.rename(head)
        return f"{name}({', '.join(map(self.formula, parts))})" if parts else name

    def block(self, tree: Node, indent: str = "") -> str:
        inner = indent + "    "
        return (
            "{\n"
            + "".join(f"{inner}{self.statement(part, inner)};\n" for part in tree.parts)
            + indent
            + "}"
        )

    def statement(self, tree: Node, indent: str = "") -> str:
        head, parts = tree
        if head == "if":
            otherwise = f" else {self.block(parts[2], indent)}" if parts[2].parts else ""
            return (
                f"if {lettered(self.operand(parts[0]))} {self.block(parts[1], indent)}{otherwise}"
            )
        return lettered(
            " := ".join(map(self.formula, parts))
            if head == ":="
            else f"{head} {self.formula(parts[0])}"
        )

    def symbol(self, name: str) -> str:
        *arguments, value = map(self.rename, self.model.symbols[name])
        places = ", ".join(f"?{at}:{sort}" for at, sort in enumerate(arguments))
        if not arguments:
            return f"individual {self.rename(name)}: {value}"
        head = lettered(f"{self.rename(name)}({places})")
        return f"relation {head}" if value == "bool" else f"function {head}: {value}"

    def action(self, name: str, tree: Node) -> str:
        *parameters, body = tree.parts
        if name == "init":
            return f"after init {self.block(body)}"
        head = f"action {self.rename(name)}" + (
            f"({self.binders(parameters)})" if parameters else ""
        )
        return f"{'export ' * (name in self.model.exports)}{head} = {self.block(body)}"


def lettered(line: str) -> str:
    """Names the variables A, B, ... as they first appear."""
    letters = string.ascii_uppercase
    order = dict.fromkeys(re.findall(r"\?\d+", line))
    names = {
        variable: f"{letters[at % len(letters)]}{at // len(letters) or ''}"
        for at, variable in enumerate(order)
    }
    return re.sub(r"\?\d+", lambda match: names[match[0]], line)
