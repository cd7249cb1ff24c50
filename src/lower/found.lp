% Before a slice, the runtime restates over this prefix the formulas found since the last one. It
% grounds these parts for them, and each dynamic rule once for the step.
#program found(step, formula, count).
known(step, formula). known_cubes(formula, count).

#program found_everywhere(formula).
everywhere(formula).

#program found_cube(step, formula, cube, size).
known_cube(cube, formula). known_size(cube, size). step_cube(step, cube).

#program found_literal(cube, literal).
known_in(literal, cube).
