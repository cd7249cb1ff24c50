% The same, as raw ASP sees it.
#program found_cube(formula, cube).
#defined known_cube/2.
known_cube(cube, formula).

#program found_size(step, cube, size).
#defined known_size/2.
known_size(cube, size).

#program found_literal(cube, literal).
#defined known_in/2.
known_in(literal, cube).
