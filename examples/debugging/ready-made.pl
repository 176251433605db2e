% Constraints to copy, with your own relations in them. None takes a missing time for a conflict.

% One value at a time.
false :- playsfor(X, Y)@[B1, E1], playsfor(X, Z)@[B2, E2], Y \= Z, known(B1), known(B2), B1 =< B2, known(E1), B2 =< E1.

% One value at a time, but a hand-over may share its boundary year.
false :- coaches(X, Y)@[B1, E1], coaches(X, Z)@[B2, E2], Y \= Z, known(B1), known(E1), known(B2), known(E2), B1 < E2, B2 < E1.

% One value ever.
false :- born(X, Y)@_, born(X, Z)@_, Y \= Z.

% Order: nobody joins a club before the age of 16.
false :- born(X, _)@[B, _], playsfor(X, _)@[S, _], known(B), known(S), S < B + 16y.

% Disjointness: nobody plays and referees at once.
false :- playsfor(X, _)@[B1, E1], referees(X, _)@[B2, E2], known(B1), known(E1), known(B2), known(E2), B1 =< E2, B2 =< E1.

% Duration: no spell at a club lasts more than 30 years.
false :- playsfor(_, _)@[B, E], known(B), known(E), E > B + 30y.
