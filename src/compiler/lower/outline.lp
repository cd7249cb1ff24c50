% The outline serves every prefix. A search assumes a kind and a count for each line of variables.
#defined _line/3.
_kind(0, forall). _kind(1, distinct). _kind(2, exists).
{ _chosen(Line, Kind, 0..Most) : _kind(Kind, _) } = 1 :- _line(Line, _, Most).
block(Name, Word, Count) :- _chosen(Line, Kind, Count), _line(Line, Name, _), _kind(Kind, Word).

% With no literals to go by, a candidate may bind any variables.
{ bound(Var) } :- variable(Var).
