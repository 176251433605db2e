% expect sum(2) 0.25
% expect sum(3) 0.25
% expect sum(4) 0.3125
% expect sum(5) 0.125
% expect sum(6) 0.0625
% expect sum(7) 0
die(red). die(blue).
1/2::roll(D, 1); 1/4::roll(D, 2); 1/4::roll(D, 3) :- die(D).
sum(S) :- roll(red, A), roll(blue, B), S is A + B.
query(sum(_)).
query(sum(7)).
