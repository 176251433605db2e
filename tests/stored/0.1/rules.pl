0.5 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z).  % body_support=86 support=43
0.9 :: false :- playsfor(X, Y), playsfor(X, Z), Y \= Z.
veteran(X) :- playsfor(X, _)@[B, E], known(E), E > B + 5y.
settled(X) :- boxminus[0, 2y] playsfor(X, '007').
