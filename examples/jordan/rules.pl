% The rules f1 to f3 of Chekol and Stuckenschmidt, "Rule Based Temporal Inference" (2017).
% No times are written: the atoms of each rule must hold at the same time, and the head holds then.

% f1: people live where their club is.
0.5 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z).

% f2: players play in their club's league.
0.7 :: playsinleague(X, Z) :- playsfor(X, Y), teamplaysinleague(Y, Z).

% f3: nobody plays for two clubs at once.
0.9 :: false :- playsfor(X, Y), playsfor(X, Z), Y \= Z.
