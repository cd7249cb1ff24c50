% Each answer set is a candidate: in(Literal, Cube) spells its matrix.

% ==== The prefix ====

% The runtime sets these constants for each prefix in turn. A kind is forall, distinct or exists.
#const prefix_kind_1 = distinct.
#const prefix_count_1 = 2.
block("nurse", prefix_kind_1, prefix_count_1).

% ==== The template ====

slot(1..2). cube_size(1..2). most_literals(2). most_wide_cubes(2).
guardable("nurse").
declared("N1", "nurse", 1). sort_of("N1", "nurse"). var_position("N1", 1).
declared("N2", "nurse", 2). sort_of("N2", "nurse"). var_position("N2", 2).
atom(0). atom_plain(0). atom_mergeable(0). atom_var(0, "N1"). atom_swap(0, "N1", "N2", 1).  % works(N1)
atom(1). atom_plain(1). atom_mergeable(1). atom_var(1, "N2"). atom_swap(1, "N1", "N2", 0).  % works(N2)
atom(2). atom_plain(2). atom_mergeable(2). atom_var(2, "N1"). atom_swap(2, "N1", "N2", 3).  % rests(N1)
atom(3). atom_plain(3). atom_mergeable(3). atom_var(3, "N2"). atom_swap(3, "N1", "N2", 2).  % rests(N2)
atom(4). atom_plain(4). atom_mergeable(4). atom_var(4, "N1"). atom_swap(4, "N1", "N2", 7).  % covers(N1, N1)
atom(5). atom_plain(5). atom_mergeable(5). atom_var(5, "N1"). atom_var(5, "N2"). atom_swap(5, "N1", "N2", 6).  % covers(N1, N2)
atom(6). atom_plain(6). atom_mergeable(6). atom_var(6, "N2"). atom_var(6, "N1"). atom_swap(6, "N1", "N2", 5).  % covers(N2, N1)
atom(7). atom_plain(7). atom_mergeable(7). atom_var(7, "N2"). atom_swap(7, "N1", "N2", 4).  % covers(N2, N2)
#defined ordered/1.
#defined atom_equation/1.
#defined atom_ordering/1.

% ==== Candidates ====

% The prefix offers the first variables of each sort.
variable(Var) :- declared(Var, Sort, Index), block(Sort, _, Count), Index <= Count.
existential(Var) :- variable(Var), sort_of(Var, Sort), block(Sort, exists, _).
guarded(Var) :- variable(Var), sort_of(Var, Sort), block(Sort, distinct, _).

% Atom A over those variables gives the literals 2A and, negated, 2A + 1.
offered(Atom) :- atom(Atom), variable(Var) : atom_var(Atom, Var).
literal(2 * Atom + (0; 1)) :- offered(Atom).
var_in(Var, Literal) :- literal(Literal), atom_var(Literal / 2, Var).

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
% each sort the first few.
used(Literal) :- in(Literal, _).
bound(Var) :- guarded(Var).
bound(Var) :- used(Literal), var_in(Var, Literal).
:- existential(Var), not bound(Var).
:- bound(Var), declared(Var, Sort, Index), declared(Earlier, Sort, Index - 1), not bound(Earlier).

#show in/2.

% ==== Slices ====

% While none of these atoms is true, the whole prefix is searched.
#external slice_clauses.
:- slice_clauses, wide(_).
#external slice_dnf.
:- slice_dnf, not wide(_).
#external slice_cubes(0..2).
:- slice_cubes(Wanted), cubes(Count), Count != Wanted.
#external slice_literals(0..2).
:- slice_literals(Wanted), literals(Count), Count != Wanted.

% ==== Words that the rules use ====

% universal: the variable is under `forall`.
universal(Var) :- variable(Var), not existential(Var).

% leading: the variable is universal, and no existential one precedes it.
leading(Var) :- universal(Var), var_position(Var, Place),
    Place < Other : existential(Witness), var_position(Witness, Other).

% positive: the literal is an atom.
positive(2 * Atom) :- offered(Atom).

% complement: the same atom with the other sign.
complement(Literal, Literal ^ 1) :- literal(Literal).

% previous: the literal just before this one, among those that the prefix offers.
offered_by(Atom, Atom) :- offered(Atom).
offered_by(Atom + 1, Last) :- offered_by(Atom, Last), atom(Atom + 1), not offered(Atom + 1).
previous(2 * Atom + 1, 2 * Atom) :- offered(Atom).
previous(2 * Atom, 2 * Last + 1) :- offered(Atom), offered_by(Atom - 1, Last).

% swapped: what a literal becomes when two variables of one sort change places.
peers(Var, Other) :- variable(Var), variable(Other), Var != Other, sort_of(Var, Sort), sort_of(Other, Sort).
swapped(2 * Atom + Sign, Var, Other, 2 * Image + Sign) :- atom_swap(Atom, Var, Other, Image), offered(Atom),
    peers(Var, Other), Sign = 0..1.
swapped(Literal, Var, Other, Literal) :- peers(Var, Other), literal(Literal),
    not var_in(Var, Literal), not var_in(Other, Literal).
swapped(Literal, Other, Var, Image) :- swapped(Literal, Var, Other, Image).

% equation: the literal is an equation or its negation.
equation(Literal) :- literal(Literal), atom_equation(Literal / 2).

% ordering: the literal is an order atom or its negation.
ordering(Literal) :- literal(Literal), atom_ordering(Literal / 2).

% plain: all the literal's arguments are variables.
plain(Literal) :- literal(Literal), atom_plain(Literal / 2).

% mergeable: identifying variables of the literal always gives a literal of the template, or a truth value.
mergeable(Literal) :- literal(Literal), atom_mergeable(Literal / 2).

% ==== Helper predicates ====

% > predicate unit(L: literal) if cube C, size(C) = 1, L in C
helper_unit(L) :- cube(C), size(C, 1), in(L, C).

% > predicate interchangeable(V: var, W: var)
% >   if V != W, sort(V) = sort(W), not (guarded(V), ordered(sort(V)))
helper_interchangeable_part(V) :- guarded(V), sort_of(V, Sort2), ordered(Sort2).
helper_interchangeable(V, W) :- V != W, sort_of(W, Sort), sort_of(V, Sort),
    not helper_interchangeable_part(V).

% > predicate leads(C: cube, D: cube, L: literal) if C < D, L in C, not L in D
helper_leads(C, D, L) :- slot(D), C < D, in(L, C), not in(L, D).
% > predicate leads(C: cube, D: cube, L: literal) if leads(C, D, previous(L))
helper_leads(C, D, L) :- previous(L, Previous), helper_leads(C, D, Previous).

% > predicate lone(V: var, W: var, L: literal)
% >   if V < W, interchangeable(V, W), swap(L, V, W) != L, used(L), not used(swap(L, V, W))
helper_lone(V, W, L) :- var_position(V, Position), var_position(W, Position2), Position < Position2,
    helper_interchangeable(V, W), swapped(L, V, W, Swapped), Swapped != L, used(L), not used(Swapped).

% > predicate lone_by(V: var, W: var, L: literal) if lone(V, W, L)
helper_lone_by(V, W, L) :- helper_lone(V, W, L).
% > predicate lone_by(V: var, W: var, L: literal) if lone_by(V, W, previous(L))
helper_lone_by(V, W, L) :- previous(L, Previous), helper_lone_by(V, W, Previous).

% > predicate wanted(L: literal) if positive(L)
helper_wanted(L) :- positive(L).

% ==== Static rules ====

% ---- cube_symmetry (std.redundancy) ----
% Cubes commute, so keep them sorted: by size, then by the first literal in which they differ.
% Example: drops `q(X) | p(X)` in favour of `p(X) | q(X)`.
% Source: Yang, Pîrlea and Sergey (ICLP 2025).
% > drop if cube C, cube D, C < D, size(C) > size(D)
:- cube(C), cube(D), C < D, size(C, Size), size(D, Size2), Size > Size2.
% > drop if cube C, cube D, C < D, size(C) = size(D), literal L in D, not L in C, not leads(C, D, L)
:- cube(C), cube(D), C < D, size(D, Size), size(C, Size), in(L, D), not in(L, C), not helper_leads(C, D, L).

% ---- variable_symmetry (std.redundancy) ----
% Renaming variables changes nothing, so keep the naming that has the earliest literals.
% Example: drops `X ~= Y -> p(Y) | q(X)` in favour of `X ~= Y -> p(X) | q(Y)`.
% Source: DistAI (OSDI 2021); Yang, Pîrlea and Sergey (ICLP 2025).
% > drop if var V, var W, literal L, lone(V, W, L), swap(L, V, W) < L, not lone_by(V, W, swap(L, V, W))
:- bound(V), bound(W), used(L), helper_lone(V, W, L), swapped(L, V, W, Swapped), Swapped < L,
    not helper_lone_by(V, W, Swapped).

% ---- contradiction (std.redundancy) ----
% A cube with a literal and its negation is false, and the other cubes say it all.
% Example: drops `q(X) | (p(X) & ~p(X))`.
% Source: DuoAI (OSDI 2022).
% > drop if cube C, literal L in C, positive(L), ~L in C
:- cube(C), in(L, C), positive(L), complement(L, Complement), in(Complement, C).

% ---- tautology (std.redundancy) ----
% Beside the cube `L`, the cube `~L` makes a tautology, and `~L & X` says no more than `X`.
% Example: drops `p(X) | (~p(X) & q(X))`.
% Source: DuoAI (OSDI 2022).
% > drop if literal L, unit(L), used(~L)
:- used(L), helper_unit(L), complement(L, Complement), used(Complement).

% ---- subsumed_cube (std.redundancy) ----
% A cube that has all the literals of another adds nothing to it.
% Example: drops `p(X) | (p(X) & q(X))`.
% Source: DuoAI (OSDI 2022).
% > drop if cube C, size(C) = 1, literal L in C, cube D, D != C, L in D
:- cube(C), size(C, 1), in(L, C), cube(D), D != C, in(L, D).
% > drop if cube C, size(C) > 1, cube D, D != C, every literal L in C: L in D
rule_subsumed_cube_part(C, D) :- slot(D), in(L, C), not in(L, D).
:- cube(C), size(C, Size), Size > 1, cube(D), D != C, not rule_subsumed_cube_part(C, D).

% ---- decided_by_guard (std.redundancy) ----
% The guard already decides every equation and order atom between its variables.
% Example: drops `X ~= Y -> p(X) | X ~= Y`.
% Source: DistAI (OSDI 2021).
% > drop if literal L, equation(L) or ordering(L), plain(L), every var V in L: guarded(V)
rule_decided_by_guard_part(L) :- equation(L).
rule_decided_by_guard_part(L) :- ordering(L).
rule_decided_by_guard_part2(L) :- var_in(V, L), not guarded(V).
:- used(L), rule_decided_by_guard_part(L), plain(L), not rule_decided_by_guard_part2(L).

% ---- sub_templates (std.redundancy) ----
% A formula over two free leading variables is the conjunction of those in which they are the
% same and those in which they are distinct. This matters under `distinct either`.
% Example: drops `forall X, Y. p(X) | q(Y)`.
% Source: DistAI (OSDI 2021).
% > drop if var V, var W, V < W, sort(V) = sort(W), leading(V), not guarded(V), guardable(sort(V)),
% >   every literal L: mergeable(L)
rule_sub_templates_part :- used(L), not mergeable(L).
:- bound(V), bound(W), var_position(V, Position), var_position(W, Position2), Position < Position2,
    sort_of(W, Sort), sort_of(V, Sort), leading(V), not guarded(V), guardable(Sort),
    not rule_sub_templates_part.

% ---- decomposable (std.redundancy) ----
% A literal over leading variables alone splits off from its cube: `(L & X) | Y` is the
% conjunction of `L | Y` and `X | Y`.
% Example: drops `forall X. r(X) | (p(X) & q(X))`.
% Source: DuoAI (OSDI 2022), as amended by Flyvy (CAV 2024).
% > drop if cube C, size(C) > 1, literal L in C, every var V in L: leading(V)
rule_decomposable_part(L) :- var_in(V, L), not leading(V).
:- cube(C), size(C, Size), Size > 1, in(L, C), not rule_decomposable_part(L).

% ---- narrow (rota.force) ----
% > drop if cube C, size(C) > 5, literal L in C, wanted(L)
:- cube(C), size(C, Size), Size > 5, in(L, C), helper_wanted(L).

    :- cubes(9).

% ==== Dynamic rules ====

% Before a slice, the runtime restates over this prefix the formulas found since the last one.
% It grounds the `found` parts for them, and once for the step each rule that they concern.

#program found_given_forall_1_1(step, literal1, literal2).
#defined given_forall_1_1/3.
given_forall_1_1(step, literal1, literal2).

#program found_given_forall_1(step, literal1).
#defined given_forall_1/2.
given_forall_1(step, literal1).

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

% ---- implied (std.incremental) ----
% A candidate follows from a known formula if each known cube has all the literals of one of its cubes.
% Example: given `forall X. p(X) | q(X)`, drops `exists X. p(X) | q(X) | r(X)`.
% Source: the implication graph of DuoAI (OSDI 2022).
#program rule_implied(step).
% > drop if every cube D in F:
% >   (some literal L in D: unit(L)) or (cube C, size(C) > 1, size(C) = count(literal L in D: L in C))
rule_implied_part(step, D) :- step_cube(step, D), known_in(L, D), helper_unit(L).
rule_implied_part(step, D) :- step_cube(step, D), cube(C), size(C, Size), Size > 1,
    #count { L2 : known_in(L2, D), in(L2, C) } = Size.
rule_implied_part2(step, F) :- known(step, F), known_cube(D, F), not rule_implied_part(step, D).
:- known(step, F), not rule_implied_part2(step, F).

% ---- co_implied (std.incremental) ----
% Where A implies B, a cube that has both says no more than one with A alone.
% Example: given `forall X. p(X) -> q(X)`, drops `exists X. p(X) & q(X)`.
% Source: DuoAI (OSDI 2022).
#program rule_co_implied(step).
% > drop if cube C, A in C, B in C
:- given_forall_1_1(step, Complement, B), complement(A, Complement), cube(C), in(A, C), in(B, C).

% ---- absorbed (std.incremental) ----
% Where A or B always holds, a cube that has the negations of both is false. Beside the cube `A`,
% a cube needs no `B`, and one with `~B` adds nothing.
% Example: given `forall X. p(X) | q(X)`, drops `exists X. ~p(X) & ~q(X)`.
% Source: co-implication (DuoAI, OSDI 2022), carried across cubes.
#program rule_absorbed(step).
% > drop if cube C, ~A in C, ~B in C
:- given_forall_1_1(step, A, B), cube(C), complement(A, Complement), in(Complement, C),
    complement(B, Complement2), in(Complement2, C).
% > drop if unit(A), used(~B), A != ~B
:- given_forall_1_1(step, A, B), helper_unit(A), complement(B, Complement), used(Complement), A != Complement.
% > drop if unit(A), cube C, size(C) > 1, B in C
:- given_forall_1_1(step, A, B), helper_unit(A), cube(C), size(C, Size), Size > 1, in(B, C).

% ---- constant_literal (std.incremental) ----
% A literal that always holds can leave its cube, and a cube with its negation can leave the matrix.
% Example: given `forall X. p(X)`, drops `exists X. p(X) & q(X)`.
% Source: DuoAI (OSDI 2022).
#program rule_constant_literal(step).
% > drop if used(A) or used(~A)
rule_constant_literal_part(step, A) :- used(A).
rule_constant_literal_part(step, A) :- complement(A, Complement), used(Complement).
:- given_forall_1(step, A), rule_constant_literal_part(step, A).
