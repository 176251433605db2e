% Guesses to put to the test. Their confidences are for `plp learn --score` to fill in.
livesin(X, T) :- worksfor(X, F), locatedin(F, T).
livesin(X, T) :- born(X, T)@[B, _], worksfor(X, _)@[S, _], S > B.
false :- worksfor(X, F), worksfor(X, G), F \= G.
