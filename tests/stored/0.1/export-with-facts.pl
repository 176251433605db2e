% A ProbLog program, written by plp.
% The last two arguments of a temporal relation are its begin and end; 1e999 is an open end.
% Times count days from 1970-01-01.
%! names percent-encoded
%! timeline day
%! temporal livesin/2, locatedin/2, playsfor/2, settled/1

% 0.5 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z).  % body_support=86 support=43
0.5::livesin(X, Z, B, E) :-
    playsfor(X, Y, B1, E1), locatedin(Y, Z, B2, E2), B is max(B1, B2), E is min(E1, E2), B =< E.

%! source 0.9 :: false :- playsfor(X, Y), playsfor(X, Z), Y \= Z.
0.9::enforced1(_).
violation :-
    playsfor(X, Y, B1, E1), playsfor(X, Z, B2, E2), Y \= Z, B3 is max(B1, B2), E3 is min(E1, E2), B3 =< E3,
    sort([playsfor(X, Y, B1, E1), playsfor(X, Z, B2, E2)], Atoms), enforced1(Atoms).
%! end 651e834c

%! source veteran(X) :- playsfor(X, _)@[B, E], known(E), E > B + 5y.
veteran(X) :- playsfor(X, _, B, E), known(E), add_months(B, 60, Shifted), E > Shifted.
%! end 70f4def4

%! source settled(X) :- boxminus[0, 2y] playsfor(X, '007').
settled(X, B, E) :- box1(X, '007', B, E).
%! end efac83cc

%! source query(livesin(X, Y), sometime('1993-07-01', '1993-07-01')).
holds(X, Y, B, E) :- livesin(X, Y, B, E).
answer(X, Y) :- holds(X, Y, B, E), B =< 8582, 8582 =< E.
query(answer(X, Y)).
%! end 7afdbcc8

%! support
evidence(violation, false).
% Neither open end is a known time.
known(T) :- T \= 1e999, T \= -1e999.
% box1: a box on playsfor.
run_box1(K0, K1, B, E) :- playsfor(K0, K1, B, E).
run_box1(K0, K1, B, E) :- run_box1(K0, K1, B, E1), playsfor(K0, K1, B2, E), B2 =< E1 + 1, E1 < E.
box1(K0, K1, B, E) :-
    run_box1(K0, K1, B1, E1), First0 is B1 - (0), reaching(First0, -24, First1), First is First1 - 0,
    Last is E1 - (0), B is max(First, -1e999), E is min(Last, 1e999), B =< E, B < 1e999, E > -1e999.
% The first day from which so many months lead to a day, or past it.
reaching(T, _, T) :- abs(T) =:= 1e999.
reaching(T, Months, First) :-
    abs(T) < 1e999, Back is -Months, add_months(T, Back, Day), add_months(Day, Months, Again),
    First is Day + min(1, T - Again).
% A day, some months later. A day that the later month lacks becomes its last.
first_day(Month, Day) :-
    Y is Month // 12, Day is 365 * Y + Y // 4 - Y // 100 + Y // 400 + (153 * (Month mod 12) + 2) // 5 - 719468.
add_months(Time, _, Day) :- Day is Time, abs(Day) =:= 1e999.
add_months(Time, Months, Shifted) :-
    Day is Time, abs(Day) < 1e999, Guess is (Day + 719468) * 4800 // 146097, between(-1, 1, Error),
    Month is Guess + Error, first_day(Month, First), first_day(Month + 1, Next), First =< Day, Day < Next,
    first_day(Month + Months, NewFirst), first_day(Month + Months + 1, NewNext),
    Shifted is min(NewFirst + Day - First, NewNext - 1).
%! end 86834e6c

0.5::locatedin('007', 1991, -25567, 1e999).  % 1900-01-01 to open
locatedin('K%C3%B6ln, 1. FC', 'NA', -1e999, 1e999).  % open to open
0.8::playsfor('Zo%C3%AB O%27Neil', '007', 8552, 1e999).  % 1993-06-01 to open
0.9::playsfor('Zo%C3%AB O%27Neil', 'K%C3%B6ln, 1. FC', 5412, 8765).  % 1984-10-26 to 1993-12-31
