---- MODULE library ----
\* The operators of the standard and community modules that need no recursion and are no
\* primitives of the tree. A spec's own definition of one of these names comes first.

\* Sets

Max(set) == CHOOSE most \in set : \A other \in set : other <= most
Min(set) == CHOOSE least \in set : \A other \in set : least <= other
SymDiff(one, other) == (one \ other) \cup (other \ one)
kSubset(size, set) == {part \in SUBSET set : Cardinality(part) = size}
Quantify(set, Test(_)) == Cardinality({member \in set : Test(member)})
FlattenSet(sets) == UNION sets
ReduceSet(Step(_, _), set, start) == FoldSet(Step, start, set)
ApaFoldSet(Step(_, _), start, set) == FoldSet(LAMBDA item, value : Step(value, item), start, set)
MapThenSumSet(Share(_), set) == FoldSet(LAMBDA member, sum : sum + Share(member), 0, set)
SumSet(set) == FoldSet(+, 0, set)

\* Functions

Range(f) == {f[key] : key \in DOMAIN f}
Restrict(f, keys) == [key \in keys |-> f[key]]
RestrictDomain(f, Test(_)) == Restrict(f, {key \in DOMAIN f : Test(key)})
RestrictValues(f, Test(_)) == Restrict(f, {key \in DOMAIN f : Test(f[key])})
IsInjective(f) == \A one, other \in DOMAIN f : f[one] = f[other] => one = other
FoldFunctionOnSet(Step(_, _), start, f, keys) ==
    FoldSet(LAMBDA key, value : Step(f[key], value), start, keys)
FoldFunction(Step(_, _), start, f) == FoldFunctionOnSet(Step, start, f, DOMAIN f)
SumFunctionOnSet(f, keys) == FoldFunctionOnSet(+, 0, f, keys)
SumFunction(f) == SumFunctionOnSet(f, DOMAIN f)

\* Sequences

Head(items) == items[1]
Last(items) == items[Len(items)]
Front(items) == SubSeq(items, 1, Len(items) - 1)
Cons(item, items) == <<item>> \o items
ToSet(items) == Range(items)
Contains(items, item) == \E place \in 1..Len(items) : items[place] = item
Reverse(items) == <<>> \o [place \in 1..Len(items) |-> items[Len(items) + 1 - place]]
ReplaceAt(items, place, item) == [items EXCEPT ![place] = item]
RemoveAt(items, place) == SubSeq(items, 1, place - 1) \o SubSeq(items, place + 1, Len(items))
Remove(items, item) == SelectSeq(items, LAMBDA other : other # item)
InsertAt(items, place, item) ==
    SubSeq(items, 1, place - 1) \o <<item>> \o SubSeq(items, place, Len(items))
IsPrefix(start, items) ==
    /\ Len(start) <= Len(items)
    /\ \A place \in 1..Len(start) : start[place] = items[place]
IsStrictPrefix(start, items) == IsPrefix(start, items) /\ Len(start) < Len(items)
IsSuffix(end, items) == IsPrefix(Reverse(end), Reverse(items))
BoundedSeq(set, most) == {items \in Seq(set) : Len(items) <= most}
SeqOf(set, most) == BoundedSeq(set, most)
ApaFoldSeqLeft(Step(_, _), start, items) == FoldLeft(Step, start, items)

\* Bags

EmptyBag == [member \in {} |-> 1]
SetToBag(set) == [member \in set |-> 1]
BagToSet(bag) == DOMAIN bag
BagIn(member, bag) == member \in DOMAIN bag
IsABag(bag) == \A member \in DOMAIN bag : bag[member] > 0
CopiesIn(member, bag) == IF BagIn(member, bag) THEN bag[member] ELSE 0
BagCardinality(bag) == SumFunction(bag)
one (+) other ==
    [member \in DOMAIN one \cup DOMAIN other |-> CopiesIn(member, one) + CopiesIn(member, other)]
one (-) other ==
    LET Left(member) == one[member] - CopiesIn(member, other)
    IN [member \in {own \in DOMAIN one : Left(own) > 0} |-> Left(member)]
one \sqsubseteq other == \A member \in DOMAIN one : one[member] <= CopiesIn(member, other)
====
