% What true facts keep to, and planted errors break.
false :- playsfor(X, Y), playsfor(X, Z), Y \= Z.
false :- born(X, Y)@[_, _], born(X, Z)@[_, _], Y \= Z.
false :- playsfor(X, _)@[S, _], born(X, _)@[B, _], known(S), known(B), S < B + 16y.
false :- playsfor(_, _)@[B, E], known(B), known(E), E > B + 20y.
