% Plain ProbLog with lists, which plp hands to ProbLog: which gates are open?
:- use_module(library(lists)).

0.5::gate(north).
0.6::gate(south).

open(Gates) :- findall(G, gate(G), Gates).
way_through :- open(Gates), member(north, Gates), member(south, Gates).

query(way_through).
