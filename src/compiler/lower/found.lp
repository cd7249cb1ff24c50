#program found(step, formula).
#defined known/2.
known(step, formula).

#program found_everywhere(formula).
#defined everywhere/1.
everywhere(formula).

#program found_cube(formula, cube).
#defined known_cube/2.
known_cube(cube, formula).

% Formulas share their cubes.
#program found_size(step, cube, size).
#defined step_cube/2. #defined known_size/2.
step_cube(step, cube). known_size(cube, size).

#program found_literal(cube, literal).
#defined known_in/2.
known_in(literal, cube).
