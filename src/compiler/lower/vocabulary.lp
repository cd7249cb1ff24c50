% vars: the number of variables that the candidate binds.
vars(Count) :- Count = #count { Var : bound(Var) }.

% existentials: the number of existential variables.
existentials(Count) :- Count = #count { Var : existential(Var) }.

% universal: the variable is under `forall`.
universal(Var) :- variable(Var), not existential(Var).

% leading: the variable is universal, and no existential one precedes it.
leading(Var) :- universal(Var), var_position(Var, Place),
    Place < Other : existential(Witness), var_position(Witness, Other).

% prefix_block_of: the place in the prefix at which the variable's line of the template starts.
prefix_block_of(Var, Place) :- declared(Var, Block, _), declared(First, Block, 1), var_position(First, Place).

% sorts_after: the number of lines of variables that follow the variable's in the template.
sorts_after(Var, Count) :- var_position(Var, Place),
    Count = #count { Later : declared(First, Later, 1), var_position(First, Other), Other > Place }.

% positive: the literal is an atom.
positive(2 * Atom) :- offered(Atom).

% negative: the literal is a negated atom.
negative(2 * Atom + 1) :- offered(Atom).

% complement: the same atom with the other sign.
complement(Literal, Literal ^ 1) :- literal(Literal).

% previous: the literal just before this one, among those that the prefix offers.
offered_by(Atom, Atom) :- offered(Atom).
offered_by(Atom + 1, Last) :- offered_by(Atom, Last), atom(Atom + 1), not offered(Atom + 1).
previous(2 * Atom + 1, 2 * Atom) :- offered(Atom).
previous(2 * Atom, 2 * Last + 1) :- offered(Atom), offered_by(Atom - 1, Last).

% _previous_cube: the cube just before this one.
_previous_cube(Cube, Cube - 1) :- slot(Cube), slot(Cube - 1).

% swapped: what a literal becomes when two variables of one sort change places.
peers(Var, Other) :- variable(Var), variable(Other), Var != Other, sort_of(Var, Sort), sort_of(Other, Sort).
swapped(2 * Atom + Sign, Var, Other, 2 * Image + Sign) :- atom_swap(Atom, Var, Other, Image), offered(Atom),
    peers(Var, Other), Sign = 0..1.
swapped(Literal, Var, Other, Literal) :- peers(Var, Other), literal(Literal),
    not var_in(Var, Literal), not var_in(Other, Literal).
swapped(Literal, Other, Var, Image) :- swapped(Literal, Var, Other, Image).

% var_in_cube: the variable occurs in the cube.
var_in_cube(Var, Cube) :- in(Literal, Cube), var_in(Var, Literal).

% symbol_of: the literal's relation, or the function on the left of its equation.
symbol_of(2 * Atom + (0; 1), Symbol) :- offered(Atom), atom_head(Atom, Symbol).

% symbol_in: the symbol occurs anywhere in the literal.
symbol_in(Symbol, 2 * Atom + (0; 1)) :- offered(Atom), atom_symbol(Atom, Symbol).

% symbol_in_cube: the symbol occurs in the cube.
symbol_in_cube(Symbol, Cube) :- in(Literal, Cube), symbol_in(Symbol, Literal).

% argument: the variable that is an argument of the literal's relation or equation, counted from 1.
argument(2 * Atom + (0; 1), Place, Var) :- offered(Atom), atom_argument(Atom, Place, Var).

% equation: the literal is an equation or its negation.
equation(2 * Atom + (0; 1)) :- offered(Atom), atom_equation(Atom).

% ordering: the literal is an order atom or its negation.
ordering(2 * Atom + (0; 1)) :- offered(Atom), atom_ordering(Atom).

% plain: all the literal's arguments are variables.
plain(2 * Atom + (0; 1)) :- offered(Atom), atom_plain(Atom).

% mergeable: identifying variables of the literal always gives a literal of the template, or a truth value.
mergeable(2 * Atom + (0; 1)) :- offered(Atom), atom_mergeable(Atom).

% listed: the sort is in the list.
listed(Sort, List) :- list_entry(List, _, Sort).

% listed_first: the sort's first place in the list.
listed_first(Sort, List, First) :- listed(Sort, List), First = #min { Place : list_entry(List, Place, Sort) }.

% listed_times: how often the list names the sort.
listed_times(Sort, List, Count) :- sort(Sort), list(List), Count = #count { Place : list_entry(List, Place, Sort) }.

% _listed_symbol: the symbol is in the list.
_listed_symbol(Symbol, List) :- list_entry(List, _, Symbol).

% _listed_symbol_first: the symbol's first place in the list.
_listed_symbol_first(Symbol, List, First) :- listed_first(Symbol, List, First).

% _listed_symbol_times: how often the list names the symbol.
_listed_symbol_times(Symbol, List, Count) :- symbol(Symbol), list(List),
    Count = #count { Place : list_entry(List, Place, Symbol) }.

% _subterm: the first term is the second, or a part of it.
_subterm(Term, Term) :- _term(Term).
_subterm(Part, Term) :- _term_operand(Term, _, Operand), _subterm(Part, Operand).

% _var_in_term: the variable occurs in the term.
_var_in_term(Var, Term) :- _subterm(Part, Term), _term_variable(Part, Var).

% _symbol_in_term: the function or constant occurs in the term.
_symbol_in_term(Symbol, Term) :- _subterm(Part, Term), _term_symbol(Part, Symbol).

% _variable_term: the variable as a term.
_variable_term(Var, Term) :- _term_variable(Term, Var).

% _offered_term: the prefix offers all the term's variables.
_offered_term(Term) :- _term(Term), variable(Var) : _var_in_term(Var, Term).

% _literal_operand: the term that is an argument of the literal's relation or equation, counted from 1.
_literal_operand(2 * Atom + (0; 1), Place, Term) :- offered(Atom), _atom_operand(Atom, Place, Term).

% _literal_arity: the number of those.
_literal_arity(Literal, Count) :- literal(Literal), Count = #count { Place : _literal_operand(Literal, Place, _) }.

% _left: the left side of an equation or an order atom.
_left(Literal, Term) :- equation(Literal), _literal_operand(Literal, 1, Term).
_left(Literal, Term) :- ordering(Literal), _literal_operand(Literal, 1, Term).

% _right: its right side.
_right(Literal, Term) :- _left(Literal, _), _literal_operand(Literal, 2, Term).

% _equates: the literal is an equation, or a negated one, with these sides in either order.
_equates(Literal, Left, Right) :- equation(Literal), _left(Literal, Left), _right(Literal, Right).
_equates(Literal, Right, Left) :- _equates(Literal, Left, Right).

% _term_in_literal: the term occurs in the literal, at any depth.
_term_in_literal(Part, Literal) :- _literal_operand(Literal, _, Term), _subterm(Part, Term).

% _term_in_cube: the term occurs in the cube.
_term_in_cube(Term, Cube) :- in(Literal, Cube), _term_in_literal(Term, Literal).

% _used_term: the term occurs in the matrix.
_used_term(Term) :- used(Literal), _term_in_literal(Term, Literal).
