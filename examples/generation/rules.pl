% What the graph is to show: each rule's confidence, and how many pairs its body is to match.
0.8 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z).    % body_support=300
0.9 :: married(Y, X) :- married(X, Y).                      % body_support=200
0.4 :: supports(X, Y) :- coached(X, Y).                     % body_support=100
