% One club at a time, though a hand-over may share its boundary year.
false :- playsfor(X, Y)@[B1, E1], playsfor(X, Z)@[B2, E2], Y \= Z,
         known(B1), known(E1), known(B2), known(E2), B1 < E2, B2 < E1.
% Born once.
false :- born(X, _)@[B1, E1], born(X, _)@[B2, _], known(E1), known(B2), E1 < B2.
% No playing before the age of 16, or after death.
false :- born(X, _)@[B, _], playsfor(X, _)@[S, _], known(B), known(S), S < B + 16y.
false :- died(X, _)@[_, D], playsfor(X, _)@[S, _], known(D), known(S), D < S.
% Few coach while they play.
0.8 :: false :- playsfor(X, _), coaches(X, _).
