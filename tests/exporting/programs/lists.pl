% foreign
% expect open([]) 0.2
% expect open([north]) 0.2
% expect open([north, south]) 0.3
% expect open([south]) 0.3
% expect both 0.3
:- use_module(library(lists)).
0.5::gate(north). 0.6::gate(south).
open(Gates) :- findall(G, gate(G), Gates).
both :- open(Gates), member(north, Gates), member(south, Gates).
query(open(_)).
query(both).
