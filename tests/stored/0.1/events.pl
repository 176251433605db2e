% plp learn --kind events --max-atoms 1 --max-window 7d: 2 rules, 244 facts
0.819277 :: visit(X1, X0)@[T + 1d, T + 3d] :- invite(X0, X1)@[T, T].  % kind=event body_support=83 support=68
0.515152 :: trade(X1, X0)@[T + 1d, T + 2d] :- visit(X0, X1)@[T, T].  % kind=event body_support=66 support=34
