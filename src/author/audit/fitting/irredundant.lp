% Leaves out the candidates that plainly say the same as shorter ones. It does no harm to drop those.

% No cube has a literal and its negation.
:- in(Literal, Cube), complement(Literal, Negation), in(Negation, Cube).

% No literal stands beside a cube that is just its negation.
:- size(Cube, 1), in(Literal, Cube), complement(Literal, Negation), used(Negation).

% No cube has all the literals of another.
_exceeds(Cube, Other) :- in(Literal, Cube), cube(Other), not in(Literal, Other).
:- cube(Cube), cube(Other), Cube != Other, not _exceeds(Cube, Other).

% No literal over leading variables alone can be split off from its cube.
_splits_off(Literal) :- literal(Literal), leading(Var) : var_in(Var, Literal).
:- size(Cube, Size), Size > 1, in(Literal, Cube), _splits_off(Literal).
