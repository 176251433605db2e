% foreign
% expect wins(1) 0.4
% expect wins(2) 0.5
0.8::move(1, 2). 0.5::move(2, 3).
wins(X) :- move(X, Y), \+ wins(Y).
query(wins(1)).
query(wins(2)).
