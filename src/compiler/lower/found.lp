#program found(step, formula).
#defined known/2.
known(step, formula).

#program found_everywhere(formula).
#defined everywhere/1.
everywhere(formula).

% `step, 0` is for the grounder. Its indexes do not hash their last key, and it joins an atom
% sooner the more arguments it has.
#program found_cube(step, formula, cube).
#defined known_cube/4.
known_cube(cube, formula, step, 0).

% Formulas share their cubes.
#program found_size(step, cube, size).
#defined step_cube/2. #defined known_size/4.
step_cube(step, cube). known_size(cube, step, 0, size).

#program found_literal(step, cube, literal).
#defined known_in/4.
known_in(literal, cube, step, 0).
