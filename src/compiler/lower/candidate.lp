% The prefix offers the first variables of each block.
variable(Var) :- declared(Var, Block, Index), block(Block, _, Count), Index <= Count.
existential(Var) :- variable(Var), declared(Var, Block, _), block(Block, exists, _).
guarded(Var) :- variable(Var), declared(Var, Block, _), block(Block, distinct, _).

% Atom A over those variables gives the literals 2A and, negated, 2A + 1.
offered(Atom) :- atom(Atom), variable(Var) : atom_var(Atom, Var).
literal(2 * Atom + (0; 1)) :- offered(Atom).
var_in(Var, 2 * Atom + (0; 1)) :- offered(Atom), atom_var(Atom, Var).

% The cubes fill the first slots. Each has a size, and that many literals.
{ size(Cube, Size) : cube_size(Size) } 1 :- slot(Cube).
cube(Cube) :- size(Cube, _).
:- cube(Cube), slot(Cube - 1), not cube(Cube - 1).
{ in(Literal, Cube) : literal(Literal) } :- slot(Cube).
:- slot(Cube), not #sum { 1, Literal : in(Literal, Cube); -Size : size(Cube, Size) } = 0.

% The shape keeps to the template's bounds.
cubes(0) :- not cube(1).
cubes(Cube) :- cube(Cube), not cube(Cube + 1).
filled(0, 0).
filled(Cube, Before + Size) :- filled(Cube - 1, Before), size(Cube, Size).
literals(Count) :- cubes(Cube), filled(Cube, Count).
:- filled(_, Count), most_literals(Most), Count > Most.
wide(Cube) :- size(Cube, Size), Size > 1.
:- most_wide_cubes(Most), #count { Cube : wide(Cube) } > Most.

% The candidate binds the variables of its guard and its matrix: every existential one, and of
% each block the first few.
used(Literal) :- in(Literal, _).
bound(Var) :- guarded(Var).
bound(Var) :- used(Literal), var_in(Var, Literal).
:- existential(Var), not bound(Var).
:- bound(Var), declared(Var, Block, Index), declared(Earlier, Block, Index - 1), not bound(Earlier).

#show in/2.
