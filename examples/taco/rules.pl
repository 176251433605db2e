% The first three rules of Example 3 in "Towards Event Prediction in Temporal Graphs" (Fan et al., 2022).
% The fourth counts hours and needs a model: see fraud.pl.

% A nominated film that someone watches within two weeks is recommended to their friends for sixty days.
0.8 :: recommend(M, U)@[T, T + 60d] :-
    nominated(M, _)@[T, T], watched(F, M)@[W, W], within(W, T, 14d), friend(F, U) at W.

% From their third search for barbecue in June, a user is recommended meat for sixty days.
0.7 :: recommend(Item, U)@[T, T + 60d] :-
    searched(U, barbecue)@[T, T], T =:= 2024-06,
    atleast(3, searched(U, barbecue) at [2024-06-01, T]), kind(Item, meat).

% After three cases in an area within two weeks, its people are offered the vaccine during the next four.
0.9 :: offer(V, P)@[T + 14d, T + 42d] :-
    contracted(First, D)@[T, T], livesin(First, Area) at T,
    atleast(3, (contracted(Case, D) at [T, T + 14d], livesin(Case, Area) at T)),
    livesin(P, Area) at T, vaccinefor(V, D).
