% Each line is a program that derives `ok`.
p(3). q(X) :- p(X+1). ok :- q(2).
p(3; 4). q(X) :- p(2*X - 1). ok :- q(2), #count { X : q(X) } = 1.
p(3; a). q(X) :- p(1 - X). ok :- q(-2).
p(3; -a). q(X) :- p(-X). ok :- q(-3), q(a).
p(f(8), -g(2)). ok :- p(f((X+1) * 2), -g(X - 1)), X = 3.
p(3). ok :- p(Y), Y = X + 1, X = 2.
p(3). q(Z) :- Z = A + 1, A = Y * 2, p(Y). ok :- q(7).
p(3). ok :- p(_ + 1), not p(2 * 2).
p(3). q(X) :- p(X+1; X-1). ok :- q(2), q(4).
p(3). ok :- p(X + (0; 1)), X = 2.
p(3). ok :- #count { X : p(X + 1), X = 2 } = 1, 1 { p(Y - 1) } 1.
p(3). ok :- X = 2 : p(X + 1); #true.
p(3). q(N) :- N + 1 = #sum { X : p(X) }. ok :- q(2).
q(X * X) :- 0 < X < 4. ok :- q(9), not q(16).
q(X, Y) :- 0 < X, 0 < Y, X + 2 * Y < 5. ok :- q(2, 1), not q(1, 2).
ok :- 2 ** 3 ** 2 = 512, -2 ** 2 = 4, 7 - 2 - 1 = 4, -7 / 2 = -3, -7 \ 2 = -1, 2 ** -1 = 0, 1 + 2 * 3 = 7.
ok :- |1 - 4| = 3, ~5 = -6, 6 ^ 3 & 1 + 1 = 4, - -3 = 3, 0x10 + 0b11 + 0o7 = 26, (-1) ** 2147483647 = -1.
p(-2147483647 - 1; 2147483647). ok :- p(X), p(Y), X + Y = -1, X / 2 = -1073741824.
n(2; 100000). small(2). q(X * X) :- n(X), small(X). ok :- q(4).
f(0, 1). go(0..11). f(N + 1, F * (N + 1)) :- f(N, F), go(N). ok :- f(12, 479001600).
l(0, end). l(N + 1, c(N, L)) :- l(N, L), N < 300. ok :- l(300, L), L = c(299, _).
p(1..2 * 2, |-1; 2|). ok :- #count { X, Y : p(X, Y) } = 8.
w(1..3, 1000000000). ok :- w(K, _), #sum { W, K : w(K, W); W, K : w(K, W); 1, extra } = 1000000001.
n(2). 1 = #sum { 1, X + 1 : a(X + 1) : n(X) }. 1 { b(X * 2) : n(X) }. ok :- a(3), b(4).
n(2). a(X + 1) | b :- n(X). :- b. -c(X) :- a(X). ok :- -c(3), not not a(3).
p("a.b % 4294967296", x4294967296). ok :- p(S, _), (S, 1) < (S, 2), #min { f(S) } = f(S), #inf < #sup.
k(1..2). no :- k(A), k(B), 0 > A < B, A > B. ok :- not no.
k(1..2). no :- k(A), k(B), 0 > A, A < B, A > B. ok :- not no.
k(1..2). no :- k(A), k(B), A = 1..2, A < B, B < C, C < B, k(C). ok :- not no.
k(1..2). no :- k(A), k(B), not 0 <= A >= B, A < B, A > B. ok :- not no.
k(1..2). 0 <= A :- k(A), k(B), A < B, A > B. ok.
k(1..2). ok :- #count { A : k(A), k(B), 0 > A < B, A > B } = 0, { k(A) : k(B), 0 > A < B < A } = 0.
k(1..2). ok :- #false : k(A), k(B), 0 > A < B < A. { no(A) : k(A), k(B), 0 < A < B < A }.
k(1..2). no(A) : k(A), k(B), 0 < A < B < A; ok.
k(1..4). q(X) :- k(X), not 1 < X < 4. ok :- q(1), q(4), #count { X : q(X) } = 2.
k(1..4). q(X) :- k(X), not not 1 < X < 4. ok :- q(2), q(3), #count { X : q(X) } = 2.
ok :- 1 < (0; 2) < 3, 1 < 0..2 < 3. :- 3 < (2; 6) < 5. :- 3 < 2..6 < 4.
k(1). no :- k(A), A < -2147483647. no :- k(A), A = ~2147483647. ok :- not no.
k(1..2). ok :- k(X), k(Y), -2000000000 <= X, Y <= 2000000000, X <= Y.
k(1). no :- k(X), k(Y), 0 <= X, 2 * X = 2 * Y + 1. ok :- not no.
q(X) :- -2 ** 3 < X, X <= 0x10 / 4 - |-10|. ok :- q(-7), q(-6), #count { X : q(X) } = 2.
q(N, X) :- N = 1..3, 0 < X < N. ok :- #count { N, X : q(N, X) } = 3.
q(N, S) :- 0 < N < 4, S = #sum { X : 0 < X <= N }. ok :- q(3, 6).
q(X, Y) :- not X < 1, X < (2; 3), Y = X + 1. ok :- q(1, 2), q(2, 3), not q(3, 4).
no :- 0 < X < 2000000000, 0 < Y < 2000000000, X < Y, Y < 4, Y < X. ok :- not no.
:- 0 < X < 3, X * 2147483647 < 0. ok.
k(a; "b"; 3). q(X) :- k(X), 0 < X. ok :- q(a), q("b"), q(3).
k(1..3). q(N) :- 0 < N < 4, #count { X : k(X), X <= N, X != 3 } = N. ok :- q(2), not q(3).
k(1..3). q(N) :- k(N + 1), #count { X : k(X), X <= N } = N. ok :- q(0), q(2).
