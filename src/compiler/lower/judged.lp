% A candidate that has come up is stated as facts. `batch` comes last for the grounder, whose
% indexes do not hash their last key.
#program judged(batch, candidate, cubes, literals).
_judged(candidate, batch).
_judged_cubes(cubes, candidate, batch). _judged_literals(literals, candidate, batch).

#program judged_cube(batch, candidate, cube, size).
#defined _judged_cube/3. #defined _judged_size/4.
_judged_cube(cube, candidate, batch). _judged_size(cube, size, candidate, batch).

#program judged_literal(batch, candidate, cube, literal).
#defined _judged_in/4.
_judged_in(literal, cube, candidate, batch).
