"""Prints seeded random specs in TLA+ or Quint, a JSON object a line: `generate.py tla 0 100`.

Every spec has few states. Only the outermost operator of an assignment may lack a value, since the
tools differ in how much of an expression they evaluate.
"""

import json
import random
import re
import sys
from dataclasses import dataclass, field

# For each type, ways to build it: in TLA+, and in Quint. `$type` is an expression of that type.
# `@type` binds a name, which the expressions after it may use, and `&` repeats that name.
# `$1` repeats the first expression. An integer that is stored is `small`.
FORMS: dict[str, list[tuple[str, str]]] = {
    "bool": [
        ("(~$bool)", "not($bool)"),
        ("($bool /\\ $bool)", "($bool and $bool)"),
        ("($bool \\/ $bool)", "($bool or $bool)"),
        ("($bool => $bool)", "($bool implies $bool)"),
        ("($bool <=> $bool)", "($bool iff $bool)"),
        ("($int < $int)", "($int < $int)"),
        ("($int >= $int)", "($int >= $int)"),
        ("($int \\in $small..$small)", "$int.in($small.to($small))"),
        ("($int \\in Nat)", "($int >= 0)"),
        ("($node \\in $nodes)", "$node.in($nodes)"),
        ("($int \\notin $ints)", "not($ints.contains($int))"),
        ("($message \\in $messages)", "$messages.contains($message)"),
        ("($pair \\in $pairs)", "$pair.in($pairs)"),
        ("($nodes \\in $groups)", "$nodes.in($groups)"),
        (
            "($option \\in $nodes)",
            "(match $option { | Some(@node) => &.in($nodes) | None => false })",
        ),
        ("($nodes \\subseteq $nodes)", "$nodes.subseteq($nodes)"),
        ("($nodes \\in SUBSET $nodes)", "$nodes.in($nodes.powerset())"),
        ("($ledger \\in [$nodes -> $ints])", "$ledger.in($nodes.setOfMaps($ints))"),
        ("($record \\in [who : $nodes, level : $ints])", "$pair.in(tuples($nodes, $ints))"),
        ("($list \\in Seq($nodes))", "($list.length() > 0)"),
        ("($slot <= $slot)", "($slot <= $slot)"),
        ("($marks[$slot] = TRUE)", "$marks.get($slot)"),
        ("(\\E #node \\in $nodes : ^$bool)", "$nodes.exists(@node => $bool)"),
        ("(\\A #node \\in $nodes : ^$bool)", "$nodes.forall(@node => $bool)"),
        ("(\\A #small \\in $ints : ^$bool)", "$ints.forall(@small => $bool)"),
        ("(\\E #slot \\in Slot : ^$bool)", "Slot.exists(@slot => $bool)"),
        ("(\\E #message \\in $messages : ^$bool)", "$messages.exists(@message => $bool)"),
        ("(\\A #pair \\in $pairs : ^$bool)", "$pairs.forall(@pair => $bool)"),
        ("(\\E #nodes \\in $groups : ^$bool)", "$groups.exists(@nodes => $bool)"),
        (
            "(\\E @nodes \\in Quorum : & \\subseteq $nodes)",
            "Quorum.exists(@nodes => &.subseteq($nodes))",
        ),
        (
            "(\\E q \\in SUBSET $nodes : 2 * Cardinality(q) > Cardinality(Node))",
            "$nodes.powerset().exists(q => 2 * q.size() > Node.size())",
        ),
        (
            "(\\E q \\in SUBSET $nodes : Cardinality(q) = $small /\\ q \\subseteq $nodes)",
            "$nodes.powerset().exists(q => q.size() == $small and q.subseteq($nodes))",
        ),
        (
            "(\\A p \\in Majorities($nodes), q \\in Majorities($nodes) : p \\cap q # {})",
            "majorities($nodes).forall(p => majorities($nodes).forall(q => p.intersect(q) != Set()))",
        ),
        ("Part($nodes)!Has($node)", "$list.foldl(false, (some_, @node) => some_ or $bool)"),
        ("Some($nodes, LAMBDA @node : $bool)", "some($nodes, @node => $bool)"),
        ("(Cardinality($nodes) <= 1)", "$nodes.fold(true, (all_, @node) => all_ and $bool)"),
    ],
    "small": [
        ("($int % 3)", "($int % 3)"),
        ("(IF $int \\in 0..2 THEN $1 ELSE 0)", "(if ($int.in(0.to(2))) $1 else 0)"),
        (
            "(IF $nodes \\in DOMAIN $tally THEN $2[$1] ELSE 0)",
            "(if ($nodes.in($tally.keys())) $2.get($1) else 0)",
        ),
        ("$counts[$node]", "$counts.get($node)"),
        ("$record.level", "$record.level"),
        ("$pair[2]", "$pair._2"),
        ("Len($list)", "$list.length()"),
        (
            "(IF $node \\in DOMAIN $ledger THEN $2[$1] ELSE 1)",
            "(if ($node.in($ledger.keys())) $2.get($1) else 1)",
        ),
        (
            '(IF $message.type = "vote" THEN $1.level ELSE 0)',
            "(match $message { | Vote(@record) => &.level | _ => 0 })",
        ),
        (
            "Largest({$counts[own] : own \\in Node})",
            "Node.fold(-2, (most, own) => larger(most, $counts.get(own)))",
        ),
        ("Largest($ints \\cup {0})", "$ints.fold(0, (most, own) => if (own > most) own else most)"),
    ],
    "int": [
        ("$small", "$small"),
        ("$small", "$small"),
        ("N", "N"),
        ("($int + $int)", "($int + $int)"),
        ("($int - $int)", "($int - $int)"),
        ("(2 * $int)", "(2 * $int)"),
        ("($small * $small)", "($small * $small)"),
        ("(-$int)", "(-$int)"),
        ("($int \\div 2)", "($int / 2)"),
        ("Cardinality($nodes)", "$nodes.size()"),
        ("Sum($counts, Node)", "Node.fold(0, (sum, own) => sum + $counts.get(own))"),
        ("Cardinality({#slot \\in Slot : ^$bool})", "Slot.filter(@slot => $bool).size()"),
        ("$slot", "$slot"),
        ("Cardinality($ints)", "$ints.size()"),
        ("Cardinality($colours)", "$colours.size()"),
        ("Cardinality($groups)", "$nodes.fold(0, (sum, @node) => if ($bool) sum + 2 else sum)"),
    ],
    "node": [
        ("$record.who", "$record.who"),
        ("$pair[1]", "$pair._1"),
        ("$message.who", "(match $message { | Vote(@record) => &.who | Ask(own) => own })"),
        (
            "(CHOOSE own \\in Node : own = $node)",
            "$list.foldl($node, (most, own) => if ($counts.get(own) > $3.get(most)) own else most)",
        ),
        (
            "(IF $option = None THEN $node ELSE $1)",
            "(match $option { | Some(own) => own | None => $node })",
        ),
        ("(IF $list = <<>> THEN $node ELSE Head($1))", "(if ($list == []) $node else $1.head())"),
        (
            "(IF $small \\in DOMAIN $list THEN $2[$1] ELSE $node)",
            "(if ($small.in($list.indices())) $2[$1] else $node)",
        ),
    ],
    "slot": [
        ("(($slot % N) + 1)", "(($slot % N) + 1)"),
        ("(IF $slot < N THEN $1 + 1 ELSE $1)", "(if ($slot < N) $1 + 1 else $1)"),
        ("(IF $slot > 1 THEN $1 - 1 ELSE N)", "(if ($slot > 1) $1 - 1 else N)"),
    ],
    "colour": [
        ("$paint[$node]", "$paint.get($node)"),
        ('(CASE $bool -> $colour [] OTHER -> "red")', '(if ($bool) $colour else "red")'),
    ],
    "option": [("$node", "Some($node)"), ("$links[$node]", "$links.get($node)")],
    "nodes": [
        ("{$node}", "Set($node)"),
        ("($nodes \\cup {$node})", "$nodes.union(Set($node))"),
        ("($nodes \\ $nodes)", "$nodes.exclude($nodes)"),
        ("($nodes \\cap $nodes)", "$nodes.intersect($nodes)"),
        ("{#node \\in $nodes : ^$bool}", "$nodes.filter(@node => $bool)"),
        ("{p[1] : p \\in $pairs}", "$pairs.map(@pair => $node)"),
        ("{m.who : m \\in $messages}", "$nodes.fold(Set(), (all_, @node) => all_.union($nodes))"),
        ("(UNION $groups)", "$groups.flatten()"),
        ("(DOMAIN $ledger)", "$ledger.keys()"),
        ("$views[$node]", "$views.get($node)"),
    ],
    "ints": [
        ("($ints \\cup {$small})", "$ints.union(Set($small))"),
        ("($ints \\ {$int})", "$ints.exclude(Set($int))"),
        ("(0..$small)", "0.to($small * $1 % 3)"),
        ("{#small \\in $ints : ^$bool}", "$ints.filter(@small => $bool)"),
        ("{$counts[own] : own \\in $nodes}", "$nodes.map(@node => $small)"),
    ],
    "colours": [
        ("($colours \\cup {$colour})", "$colours.union(Set($colour))"),
        ("{$paint[own] : own \\in $nodes}", "$nodes.map(@node => $colour)"),
    ],
    "pair": [("<<$node, $small>>", "($node, $small)")],
    "pairs": [
        ("($pairs \\cup {$pair})", "$pairs.union(Set($pair))"),
        ("($pairs \\ {$pair})", "$pairs.exclude(Set($pair))"),
        ("($nodes \\X {$small})", "tuples($nodes, Set($small))"),
    ],
    "record": [
        ("[who |-> $node, level |-> $small]", "{ who: $node, level: $small }"),
        ("[$record EXCEPT !.level = (@@ + 1) % 3]", "{ ...$record, level: $small }"),
    ],
    "message": [
        ('[type |-> "ask", who |-> $node]', "Ask($node)"),
        ('[type |-> "vote", who |-> $node, level |-> $small]', "Vote($record)"),
    ],
    "messages": [
        ("($messages \\cup {$message})", "$messages.union(Set($message))"),
        ("($messages \\ {$message})", "$messages.exclude(Set($message))"),
        ("{#message \\in $messages : ^$bool}", "$messages.filter(@message => $bool)"),
        ('[type : {"ask"}, who : $nodes]', "$nodes.map(own => Ask(own))"),
    ],
    "groups": [
        ("($groups \\cup {$nodes})", "$groups.union(Set($nodes))"),
        ("($groups \\ {$nodes})", "$groups.exclude(Set($nodes))"),
    ],
    "ledger": [
        ("[#node \\in $nodes |-> ^$small]", "$nodes.mapBy(@node => $small)"),
        ("(($node :> $small) @@@@ $ledger)", "$ledger.put($node, $small)"),
        (
            "[own \\in DOMAIN $ledger \\cap $nodes |-> $1[own]]",
            "$nodes.fold($ledger, (all_, @node) => all_.put(&, $small))",
        ),
        ("[$ledger EXCEPT ![$node] = $small]", "Map($node -> $small)"),
    ],
    "tally": [
        ("(($nodes :> $small) @@@@ $tally)", "$tally.put($nodes, $small)"),
        ("[#nodes \\in $groups |-> ^$small]", "$groups.mapBy(@nodes => $small)"),
    ],
    "list": [
        ("<<$node>>", "[$node]"),
        (
            "(IF Len($list) < 2 THEN Append($1, $node) ELSE Tail($1))",
            "(if ($list.length() < 2) $1.append($node) else $1.tail())",
        ),
        ("SubSeq($list \\o <<$node, $node>>, 1, 2)", "$list.concat([$node, $node]).slice(0, 2)"),
        (
            "(<<>> \\o [own \\in 1..Len($list) |-> $1[Len($1) + 1 - own]])",
            "$list.foldl([], (all_, @node) => all_.append($node))",
        ),
        ("SelectSeq($list, LAMBDA @node : $bool)", "$list.select(@node => $bool)"),
        ("[$list EXCEPT ![$small] = $node]", "(if ($list == []) [] else $1.replaceAt(0, $node))"),
    ],
}

# Total functions: the type of their keys, the set of those, and the type of their values.
FUNCTIONS = {
    "counts": ("node", "Node", "small"),
    "views": ("node", "Node", "nodes"),
    "paint": ("node", "Node", "colour"),
    "links": ("node", "Node", "option"),
    "marks": ("slot", "Slot", "bool"),
}
for kind, (key, keys, value) in FUNCTIONS.items():
    FORMS[kind] = [
        (f"[@{key} \\in {keys} |-> ${value}]", f"{keys}.mapBy(@{key} => ${value})"),
        (f"[${kind} EXCEPT ![${key}] = ${value}]", f"${kind}.set(${key}, ${value})"),
        (f"[${kind} EXCEPT ![${key}] = ${value}]", f"${kind}.setBy(${key}, @{value} => ${value})"),
    ]
for kind in FORMS:
    if kind != "int":
        FORMS["bool"].append((f"(${kind} = ${kind})", f"(${kind} == ${kind})"))

# What needs no further expression, or only simpler ones.
LEAVES: dict[str, list[tuple[str, str]]] = {
    "bool": [("TRUE", "true"), ("FALSE", "false")],
    "small": [("0", "0"), ("1", "1"), ("2", "2")],
    "int": [("$small", "$small")],
    "slot": [("1", "1"), ("N", "N")],
    "colour": [('"red"', '"red"'), ('"green"', '"green"'), ('"blue"', '"blue"')],
    "option": [("None", "None"), ("$node", "Some($node)")],
    "nodes": [("{}", "Node.exclude(Node)"), ("Node", "Node"), ("{$node}", "Set($node)")],
    "ints": [("{0, 2}", "Set(0, 2)"), ("{$small}", "Set($small)")],
    "colours": [("{$colour}", "Set($colour)")],
    "pair": FORMS["pair"],
    "pairs": [("{}", "Set($pair)"), ("{$pair}", "Set($pair)")],
    "record": FORMS["record"][:1],
    "message": FORMS["message"],
    "messages": [("{}", "Set($message)"), ("{$message}", "Set($message)")],
    "groups": [("{}", "Set(Node)"), ("{$nodes}", "Set($nodes)")],
    "ledger": [("[own \\in {} |-> 0]", "Map($node -> 0)"), ("($node :> 1)", "Map($node -> 1)")],
    "tally": [("($nodes :> 1)", "Map($nodes -> 1)")],
    "list": [("<<>>", "[$node].tail()"), ("<<$node>>", "[$node]")],
} | {kind: FORMS[kind][:1] for kind in FUNCTIONS}

# What may have no value.
PARTIAL: dict[str, list[tuple[str, str]]] = {
    "small": [("$ledger[$node]", "$ledger.get($node)"), ("(2 \\div $small)", "(2 / $small)")],
    "node": [("Head($list)", "$list.head()"), ("$list[$small]", "$list[$small]")],
    "colour": [('(CASE $bool -> "red")', 'Map(0 -> "red").get($small)')],
    "list": [("Tail($list)", "$list.tail()")],
}

# The sets that an action chooses from.
CHOICES: dict[str, list[tuple[str, str]]] = {
    "bool": [("BOOLEAN", "Set(false, true)")],
    "small": [("0..2", "0.to(2)"), ("$ints", "$ints")],
    "slot": [("Slot", "Slot")],
    "node": [("$nodes", "$nodes")],
    "nodes": [("SUBSET $nodes", "$nodes.powerset()"), ("Quorum", "Quorum"), ("$groups", "$groups")],
    "message": [("$messages", "$messages")],
    "pair": [("$pairs", "$pairs")],
    "counts": [("[Node -> {0, 1}]", "Node.setOfMaps(Set(0, 1))")],
    "links": [("[Node -> $nodes \\cup {None}]", "Node.setOfMaps(Set(None, $option))")],
}

QUINT_TYPES = {
    "bool": "bool",
    "small": "int",
    "slot": "int",
    "node": "str",
    "colour": "str",
    "option": "Option",
    "nodes": "Set[str]",
    "ints": "Set[int]",
    "colours": "Set[str]",
    "pair": "(str, int)",
    "pairs": "Set[(str, int)]",
    "record": "{ who: str, level: int }",
    "message": "Message",
    "messages": "Set[Message]",
    "groups": "Set[Set[str]]",
    "ledger": "str -> int",
    "tally": "Set[str] -> int",
    "list": "List[str]",
    "counts": "str -> int",
    "views": "str -> Set[str]",
    "paint": "str -> str",
    "links": "str -> Option",
    "marks": "int -> bool",
}

TLA = """---- MODULE Spec ----
EXTENDS Integers, FiniteSets, Sequences, TLC
CONSTANTS Node, Quorum, N, None
ASSUME N \\in Nat /\\ N > 0
VARIABLES {variables}
Slot == 1..N
Some(set, Test(_)) == \\E member \\in set : Test(member)
Largest(set) == CHOOSE most \\in set : \\A other \\in set : other <= most
Majorities(set) == {{part \\in SUBSET set : 2 * Cardinality(part) > Cardinality(set)}}
RECURSIVE Sum(_, _)
Sum(f, set) == IF set = {{}} THEN 0 ELSE LET one == CHOOSE e \\in set : TRUE IN f[one] + Sum(f, set \\ {{one}})
---- MODULE Inner ----
CONSTANT Members
Has(member) == member \\in Members
====
Part(set) == INSTANCE Inner WITH Members <- set
Init == \\E n \\in Node : {init}
{actions}
Next == \\E n \\in Node : {step}
Inv == x = x => \\A n \\in Node : {invariant}
====
"""
CONFIG = """INIT Init NEXT Next INVARIANT Inv
CONSTANTS Node = {{n1, n2}} Quorum = {{{{n1}}, {{n1, n2}}}} N = {slots} None = None
"""
QUINT = """module spec {{
  type Option = Some(str) | None
  type Message = Ask(str) | Vote({{ who: str, level: int }})
  const Node: Set[str]
  const Quorum: Set[Set[str]]
  const N: int
  assume positive = N > 0
{variables}
  pure val Slot = 1.to(N)
  pure def some(members: Set[str], test: str => bool): bool = members.exists(test)
  pure def majorities(members: Set[str]): Set[Set[str]] =
    members.powerset().filter(part => 2 * part.size() > members.size())
  pure def larger(one: int, other: int): int = if (one >= other) one else other
  action init = {{ nondet n = Node.oneOf()
    {init} }}
{actions}
  action step = {{ nondet n = Node.oneOf()
    any {{ {step} }} }}
  val Inv = Node.forall(n => {invariant})
}}
module main {{
  import spec(Node = Set("n1", "n2"), Quorum = Set(Set("n1"), Set("n1", "n2")), N = {slots}).*
}}
"""


@dataclass
class Generator:
    """Builds the expressions of one spec."""

    chance: random.Random
    is_tla: bool
    variables: dict[str, str] = field(default_factory=dict)
    names: int = 0

    def pick(self, forms: list[tuple[str, str]]) -> str:
        """One of the forms, in this spec's language."""
        return self.chance.choice(forms)[0 if self.is_tla else 1]

    def fresh(self) -> str:
        """A name that nothing binds yet."""
        self.names += 1
        return f"b{self.names}"

    def fill(self, form: str, scope: dict[str, str], depth: int) -> str:
        """The form with its holes filled. `#type` is as `@type`, but binds only from `^` on."""
        scope = dict(scope)
        waiting: dict[str, str] = {}
        filled: list[str] = []
        name = ""

        def hole(match: re.Match[str]) -> str:
            nonlocal name
            sign, word = match[0][0], match[0][1:]
            if sign == "^":
                scope.update(waiting)
                return ""
            if sign == "&":
                return name
            if word == "@":
                return "@"
            if sign in "@#":
                name = self.fresh()
                (scope if sign == "@" else waiting)[name] = word
                return name
            if word.isdigit():
                return filled[int(word) - 1]
            filled.append(self.expression(word, scope, depth - 1))
            return filled[-1]

        text = re.sub(r"@@|[$@#][a-z]+|\$\d|\^|&", hole, form)
        # Quint forbids a name that is bound already.
        own = self.fresh()
        return re.sub(r"\b(own|most|sum|all_|some_|q|p|m)\b", rf"\1_{own}", text)

    def expression(self, kind: str, scope: dict[str, str], depth: int) -> str:
        """An expression of the type that always has a value."""
        names = [name for name, own in scope.items() if own == kind]
        if names and (self.chance.random() < (0.9 if depth <= 0 else 0.3)):
            return self.chance.choice(names)
        if depth <= 0:
            return self.fill(self.pick(LEAVES[kind]), scope, 0) if kind in LEAVES else "n"
        forms = FORMS[kind]
        if self.chance.random() < 0.1:
            forms = [
                (f"(IF $bool THEN ${kind} ELSE ${kind})", f"(if ($bool) ${kind} else ${kind})"),
                (f"(LET #nodes == $nodes IN ^${kind})", f"{{ val #nodes = $nodes\n ^${kind} }}"),
            ]
        # Of a few forms, the one that has most use for what is in scope.
        offers = [self.pick(forms) for _ in range(6)]
        known = set(scope.values()) - {"node"}
        best = max(offers, key=lambda form: not known.isdisjoint(re.findall(r"\$(\w+)", form)))
        return self.fill(best, scope, depth)

    def assignment(self, name: str, scope: dict[str, str], is_initial: bool) -> str:
        """A conjunct that gives the variable its value."""
        kind = self.variables[name]
        target = name if is_initial and self.is_tla else f"{name}'"
        draw = self.chance.random()
        if draw < 0.15 and kind in CHOICES:
            members = self.fill(self.pick(CHOICES[kind]), scope, 1)
            if self.is_tla:
                return f"{target} \\in {members}"
            chosen = self.fresh()
            return f"{{ nondet {chosen} = {members}.oneOf()\n {target} = {chosen} }}"
        if is_initial:
            return f"{target} = {self.expression(kind, scope, 0)}"
        if draw < 0.4:
            return f"UNCHANGED {name}" if self.is_tla else f"{target} = {name}"
        if draw < 0.46 and kind in PARTIAL:
            return f"{target} = {self.fill(self.pick(PARTIAL[kind]), scope, 1)}"
        if draw < 0.55:
            one, other = (self.assignment(name, scope, False) for _ in range(2))
            test = self.expression("bool", scope, 1)
            return self.pick(
                [
                    (
                        f"(IF {test} THEN {one} ELSE {other})",
                        f"if ({test}) {{ {one} }} else {{ {other} }}",
                    ),
                    (f"({one} \\/ {other})", f"any {{ {one}, {other} }}"),
                ]
            )
        return f"{target} = {self.fill(self.pick(FORMS[kind]), scope, self.chance.randint(1, 3))}"

    def conjunction(self, conjuncts: list[str]) -> str:
        """An action that does all these."""
        return " /\\ ".join(conjuncts) if self.is_tla else f"all {{ {', '.join(conjuncts)} }}"

    def action(self, name: str) -> str:
        """The definition of an action."""
        scope = self.variables | {"n": "node"}
        opening = ""
        if self.chance.random() < 0.5:
            kind = self.chance.choice(list(CHOICES))
            members = self.fill(self.pick(CHOICES[kind]), scope, 1)
            scope["c"] = kind
            opening = self.pick([(f"\\E c \\in {members} : ", f"nondet c = {members}.oneOf()\n ")])
        guards = [self.expression("bool", scope, 2)] if self.chance.random() < 0.5 else []
        body = self.conjunction(
            guards + [self.assignment(own, scope, False) for own in self.variables]
        )
        return self.pick(
            [
                (
                    f"{name}(n) == {opening}{body}",
                    f"  action {name}(n: str): bool = {{ {opening}{body} }}",
                )
            ]
        )


def spec(language: str, seed: int) -> dict[str, object]:
    """A spec, with the instance that the judge is to take."""
    chance = random.Random(f"{language} {seed}")
    generator = Generator(chance, language == "tla")
    kinds = chance.sample(list(QUINT_TYPES), chance.randint(2, 3))
    generator.variables = dict(zip("xyz", kinds, strict=False))
    slots = chance.randint(1, 3)
    starts = [generator.assignment(name, {"n": "node"}, True) for name in generator.variables]
    calls = [f"{name}(n)" for name in "AB"]
    parts = {
        "init": generator.conjunction(starts),
        "actions": "\n".join(generator.action(name) for name in "AB"),
        "invariant": generator.expression("bool", generator.variables | {"n": "node"}, 3),
        "slots": slots,
    }
    if generator.is_tla:
        text = TLA.format(
            variables=", ".join(generator.variables), step=" \\/ ".join(calls), **parts
        )
        return {
            "name": f"{seed}.tla",
            "slots": slots,
            "text": text,
            "config": CONFIG.format(**parts),
        }
    lines = [f"  var {name}: {QUINT_TYPES[kind]}" for name, kind in generator.variables.items()]
    text = QUINT.format(variables="\n".join(lines), step=", ".join(calls), **parts)
    return {"name": f"{seed}.qnt", "slots": slots, "text": text}


if __name__ == "__main__":
    for number in range(int(sys.argv[2]), int(sys.argv[3])):
        print(json.dumps(spec(sys.argv[1], number)))
