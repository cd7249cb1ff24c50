"""Runs the output of `force compile` in stock clingo: one slice, a found formula, the next slice."""

import sys

from clingo import Control, Function, Number

Matrix = list[tuple[int, int]]  # pairs of a literal and its cube


def clauses(control: Control, literals: int) -> list[Matrix]:
    """The candidates that have so many literals, each in a cube of its own."""
    externals = [Function("slice_clauses"), Function("slice_literals", [Number(literals)])]
    for external in externals:
        control.assign_external(external, True)
    with control.solve(yield_=True) as models:
        found = [
            [(atom.arguments[0].number, atom.arguments[1].number) for atom in model.symbols(shown=True)]
            for model in models
        ]
    for external in externals:
        control.assign_external(external, False)
    return found


def main(program: str) -> None:
    control = Control(["--models=0"])
    control.load(program)
    control.ground([("base", [])])
    before = clauses(control, 2)

    # Suppose that the examples make this clause of one literal true.
    [(literal, _cube)] = min(clauses(control, 1))
    step = Number(0)
    control.ground([("found_given_forall_1", [step, Number(literal)]), ("rule_constant_literal", [step])])

    after = clauses(control, 2)
    assert all(own != literal for matrix in after for own, _ in matrix)
    assert len(after) < len(before)
    print(f"{len(before)} clauses of two literals, then {len(after)}")


if __name__ == "__main__":
    main(sys.argv[1])
