% plp learn --kind walks --lengths 1,2 --min-confidence 0.5 --min-support 8: 8 rules, 244 facts
0.86747 :: visit(X0, X1)@[T, T] :- invite(X1, X0)@[T1, _], T is T1 + 1d.  % kind=walk asks=object body_support=83 support=72
0.86747 :: visit(X1, X0)@[T, T] :- invite(X0, X1)@[T1, _], T is T1 + 1d.  % kind=walk asks=subject body_support=83 support=72
0.596774 :: accuse(X0, X1)@[T, T] :- accuse(X1, X0)@[T1, _], T is T1 + 1d.  % kind=walk asks=object body_support=62 support=37
0.596774 :: accuse(X1, X0)@[T, T] :- accuse(X0, X1)@[T1, _], T is T1 + 1d.  % kind=walk asks=subject body_support=62 support=37
0.590909 :: trade(X0, X1)@[T, T] :- visit(X1, X0)@[T1, _], T is T1 + 1d.  % kind=walk asks=object body_support=66 support=39
0.512195 :: trade(X0, X1)@[T, T] :- invite(X0, X1)@[T1, _], T is T1 + 1d.  % kind=walk asks=object body_support=82 support=42
0.590909 :: trade(X1, X0)@[T, T] :- visit(X0, X1)@[T1, _], T is T1 + 1d.  % kind=walk asks=subject body_support=66 support=39
0.518072 :: trade(X1, X0)@[T, T] :- invite(X1, X0)@[T1, _], T is T1 + 1d.  % kind=walk asks=subject body_support=83 support=43
