0.8 :: recommend(M, U)@[T, T + 60d] :- nominated(M, _)@[T, T], watched(U, M) at [T, T + 14d].
0.9 :: recommend(M, U)@[T, T + 1m] :- nominated(M, _)@[T, T], watched(U, M) at [T, T + 7d].
