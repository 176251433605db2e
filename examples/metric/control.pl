own(a, b, 0.6)@[2010, 2020].
0.5 :: own(a, c, 0.3)@[2012, 2025].
0.8 :: own(b, c, 0.3)@[2015, 2025].

% X controls Z if it owns more than half of it, by itself or through what it controls.
speaks_for(X, X) :- own(X, _, _).
speaks_for(X, Y) :- controls(X, Y).
controls(X, Z) :- S = sum(V, (speaks_for(X, Y), own(Y, Z, V))), S > 0.5.
