% A ProbLog program, written by plp.
% The last two arguments of a temporal relation are its begin and end; 1e999 is an open end.
%! names percent-encoded
%! temporal livesin/2, locatedin/2, playsfor/2, playsinleague/2, teamplaysinleague/2

% 0.5 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z).
0.5::livesin(X, Z, B, E) :-
    playsfor(X, Y, B1, E1), locatedin(Y, Z, B2, E2), B is max(B1, B2), E is min(E1, E2), B =< E.

% 0.7 :: playsinleague(X, Z) :- playsfor(X, Y), teamplaysinleague(Y, Z).
0.7::playsinleague(X, Z, B, E) :-
    playsfor(X, Y, B1, E1), teamplaysinleague(Y, Z, B2, E2), B is max(B1, B2), E is min(E1, E2), B =< E.

%! source 0.9 :: false :- playsfor(X, Y), playsfor(X, Z), Y \= Z.
0.9::enforced1(_).
violation :-
    playsfor(X, Y, B1, E1), playsfor(X, Z, B2, E2), Y \= Z, B3 is max(B1, B2), E3 is min(E1, E2), B3 =< E3,
    sort([playsfor(X, Y, B1, E1), playsfor(X, Z, B2, E2)], Atoms), enforced1(Atoms).
%! end 651e834c

%! support
evidence(violation, false).
locatedin(_, _, _, _) :- fail.
playsfor(_, _, _, _) :- fail.
teamplaysinleague(_, _, _, _) :- fail.
%! end f199a708
