% For Wikidata's birth (P569), death (P570), spouse (P26) and sports team (P54).

% One birth and one death.
false :- P569(X, Y)@_, P569(X, Z)@_, Y \= Z.
false :- P570(X, Y)@_, P570(X, Z)@_, Y \= Z.

% A life ends after it begins, and within 125 years.
false :- P569(X, _)@[B, _], P570(X, _)@[_, D], known(B), known(D), D < B.
false :- P569(X, _)@[_, B], P570(X, _)@[D, _], known(B), known(D), D > B + 125y.

% Marriages and spells at a club begin within a life.
false :- P569(X, _)@[B, _], (P26(X, _)@[S, _] ; P54(X, _)@[S, _]), known(B), known(S), S < B.
false :- P570(X, _)@[_, D], (P26(X, _)@[S, _] ; P54(X, _)@[S, _]), known(D), known(S), D < S.

% One spouse and one club at a time. This takes a spell with a national team for a conflict.
false :- P26(X, Y)@[B1, E1], P26(X, Z)@[B2, E2], Y \= Z,
         known(B1), known(E1), known(B2), known(E2), B1 < E2, B2 < E1.
false :- P54(X, Y)@[B1, E1], P54(X, Z)@[B2, E2], Y \= Z,
         known(B1), known(E1), known(B2), known(E2), B1 < E2, B2 < E1.
