% What a found formula has, and how it binds its variables. One that holds for all values has no
% existential variable. Any other binds them as the prefix does.
#program found(step, formula).
#defined _literal_in_known/2. #defined _var_in_known/2.
#defined _known_existential/2. #defined _known_universal/2.
_literal_in_known(Literal, formula) :- known_cube(Cube, formula, step, 0), known_in(Literal, Cube, step, 0).
_var_in_known(Var, formula) :- _literal_in_known(Literal, formula), var_in(Var, Literal).
_known_existential(Var, formula) :- _var_in_known(Var, formula), existential(Var), not everywhere(formula).
_known_universal(Var, formula) :- _var_in_known(Var, formula), not _known_existential(Var, formula).
