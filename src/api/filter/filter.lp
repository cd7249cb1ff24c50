% An answer set shows that one candidate is false in some example. It picks a prefix and a clause of the
% template that the candidate entails, and that has no satisfied clause in it. To list all such candidates:
%
%     clingo --project --models=0 THIS_FILE CANDIDATES
%
% A candidate is  candidate(Id, Matrix)  with  binds(Id, forall or exists, var(Position, Sort))  for each variable.
%   Matrix:  true,  false,  and(Matrix, Matrix),  or(Matrix, Matrix),  pos(Atom),  neg(Atom)
%   Atom:    apply(Relation, List),  equal(Term, Term)
%   Term:    var(Position, Sort),  apply(Function, List)
%   List:    end,  args(Term, List)
% Sorts and symbols are strings. In place of a sort, argument(Symbol, Place) means that of an argument.

#defined candidate/2.  #defined binds/3.
#defined variable/3.   #defined takes/3.       #defined order/2.      #defined atom/2.
#defined prefix/2.     #defined quantifier/3.  #defined guard/3.      #defined satisfied/2.  #defined member/3.

% Every part of the candidates, and of the template's atoms.
part(Matrix)      :- candidate(_, Matrix).
part(Left; Right) :- part(and(Left, Right)).
part(Left; Right) :- part(or(Left, Right)).
part(Atom)        :- part(pos(Atom)).
part(Atom)        :- part(neg(Atom)).
part(Left; Right) :- part(equal(Left, Right)).
part(List)        :- part(apply(_, List)).
part(Term; Rest)  :- part(args(Term, Rest)).
known(Atom)        :- atom(_, Atom).
known(Left; Right) :- known(equal(Left, Right)).
known(List)        :- known(apply(_, List)).
known(Term; Rest)  :- known(args(Term, Rest)).

% Pick a candidate, a prefix, and a clause over the prefix's variables, no longer than those that were checked.
{ removed(Id) : candidate(Id, _) } = 1.
{ picked(Prefix) : prefix(Prefix, _) } = 1.
bound(Variable, Kind) :- picked(Prefix), quantifier(Prefix, Kind, Variable).
{ literal((pos; neg), Number) } :- atom(Number, _).
:- picked(Prefix), prefix(Prefix, Longest), #count { Sign, Number : literal(Sign, Number) } > Longest.
clause(Sign, Atom) :- literal(Sign, Number), atom(Number, Atom).
used(Atom)        :- clause(_, Atom).
used(Left; Right) :- used(equal(Left, Right)).
used(List)        :- used(apply(_, List)).
used(Term; Rest)  :- used(args(Term, Rest)).
:- used(Variable), variable(Variable, _, _), not bound(Variable, _).

% The clause is false in some example: it is no tautology, and has no satisfied clause in it.
:- literal(pos, Number), literal(neg, Number).
:- picked(Prefix), satisfied(Prefix, Clause), literal(Sign, Number) : member(Clause, Sign, Number).

% Give the candidate's variables images among those of the prefix. One that has no image takes any value.
fits(Sort, Variable) :- variable(Variable, Sort, _).
fits(argument(Symbol, Place), Variable) :- takes(Symbol, Place, Sort), variable(Variable, Sort, _).
own(Kind, Own) :- removed(Id), binds(Id, Kind, Own).
{ instance(var(Position, Sort), Variable) : fits(Sort, Variable), bound(Variable, _) } 1 :- own(_, var(Position, Sort)).

% A witness needs an existential variable to itself, after the images of the variables on which it depends.
witness(Position, Variable) :- own(exists, var(Position, Sort)), instance(var(Position, Sort), Variable).
given(Position, Variable)   :- own(forall, var(Position, Sort)), instance(var(Position, Sort), Variable).
:- witness(_, Variable), not bound(Variable, exists).
:- witness(Position, Variable), witness(Other, Variable), Position < Other.
:- witness(Position, Variable), variable(Variable, _, Rank),
   given(Earlier, Argument), variable(Argument, _, ArgumentRank), Earlier < Position, ArgumentRank >= Rank.

% From here on, suppose that the guard is true and the clause false. Then each part equals its images.
image(Own, Variable) :- instance(Own, Variable).
image(end, end).
image(args(Term, Rest), args(TermImage, RestImage)) :-
    part(args(Term, Rest)), known(args(TermImage, RestImage)), image(Term, TermImage), image(Rest, RestImage).
image(apply(Symbol, List), apply(Symbol, Image)) :-
    part(apply(Symbol, List)), known(apply(Symbol, Image)), image(List, Image).
image(Term, Value) :- image(Term, Image), clause(neg, equal(Image, Value)).

apart(Earlier, Later) :- picked(Prefix), guard(Prefix, Earlier, Later).
differ(Left, Right) :- apart(Left, Right).
differ(Left, Right) :- clause(pos, equal(Left, Right)).
differ(Right, Left) :- differ(Left, Right).
compares(apply(Order, args(Low, args(High, end))), Sort, LowImage, HighImage) :-
    part(apply(Order, args(Low, args(High, end)))), order(Order, Sort), image(Low, LowImage), image(High, HighImage).

% What is then false.
false(false).
false(pos(Atom)) :- image(Atom, Image), clause(pos, Image).
false(neg(Atom)) :- image(Atom, Image), clause(neg, Image).
false(pos(equal(Left, Right))) :-
    part(equal(Left, Right)), image(Left, LeftImage), image(Right, RightImage), differ(LeftImage, RightImage).
false(neg(equal(Left, Right))) :- part(equal(Left, Right)), image(Left, Image), image(Right, Image).
false(pos(Comparison)) :- compares(Comparison, Sort, Low, High), variable(Low, Sort, _), apart(High, Low).
false(neg(Comparison)) :- compares(Comparison, Sort, Low, High), variable(Low, Sort, _), apart(Low, High).
false(neg(Comparison)) :- compares(Comparison, _, Same, Same).
false(and(Left, Right)) :- part(and(Left, Right)), false(Left).
false(and(Left, Right)) :- part(and(Left, Right)), false(Right).
false(or(Left, Right))  :- part(or(Left, Right)), false(Left), false(Right).

% The candidate entails the clause if its matrix is among that.
:- removed(Id), candidate(Id, Matrix), not false(Matrix).

#show removed/1.
