% expect reach(a) 0.125
% expect reach(b) 0.5
% expect reach(c) 0.25
% expect cut_off 0.75
0.5::link(a, b). 0.5::link(b, c). 0.5::link(c, a).
reach(Y) :- link(a, Y).
reach(Y) :- reach(X), link(X, Y).
cut_off :- \+ reach(c).
query(reach(X)).
query(cut_off).
