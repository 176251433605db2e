% plp learn --kind constraints: 14 rules, 264 facts
0.978261 :: false :- born(_, _)@[B, E], known(B), known(E), E > B.  % pattern=longest body_support=44 support=44 trusted_body_support=30 trusted_support=30
0.988095 :: false :- livesin(_, _)@[B, E], known(B), known(E), E > B + 8.  % pattern=longest body_support=82 support=82 trusted_body_support=71 trusted_support=71
0.987952 :: false :- worksfor(_, _)@[B, E], known(B), known(E), E > B + 8.  % pattern=longest body_support=126 support=118 trusted_body_support=81 trusted_support=81
0.971429 :: false :- born(X, Y)@[_, _], born(X, Z)@[_, _], Y \= Z.  % pattern=one_value_ever body_support=44 support=38 trusted_body_support=33 trusted_support=33
0.988095 :: false :- livesin(X, Y)@[B1, E1], livesin(X, Y)@[B2, E2], (B1 =\= B2 ; E1 =\= E2), known(B1), known(E1), known(B2), known(E2), B1 =< E2, B2 =< E1.  % pattern=no_overlapping_duplicates body_support=82 support=82 trusted_body_support=71 trusted_support=71
0.988095 :: false :- livesin(X, Y)@[B1, E1], livesin(X, Z)@[B2, E2], Y \= Z, known(B1), known(E1), known(B2), known(E2), B1 =< E2, B2 =< E1.  % pattern=one_value_at_a_time body_support=82 support=82 trusted_body_support=71 trusted_support=71
0.992188 :: false :- worksfor(X, Y)@[B1, E1], worksfor(X, Y)@[B2, E2], (B1 =\= B2 ; E1 =\= E2), known(B1), known(E1), known(B2), known(E2), B1 =< E2, B2 =< E1.  % pattern=no_overlapping_duplicates body_support=126 support=126 trusted_body_support=103 trusted_support=103
0.990476 :: false :- worksfor(X, Y)@[B1, E1], worksfor(X, Z)@[B2, E2], Y \= Z, known(B1), known(E1), known(B2), known(E2), B1 =< E2, B2 =< E1.  % pattern=one_value_at_a_time body_support=126 support=92 trusted_body_support=103 trusted_support=103
0.986842 :: false :- livesin(X, _)@[B2, _], born(X, _)@[B1, _], known(B1), known(B2), B2 < B1.  % pattern=order body_support=82 support=77 trusted_body_support=74 trusted_support=74
0.986842 :: false :- livesin(X, _)@[B2, _], born(X, _)@[B1, _], known(B1), known(B2), B2 < B1 + 15.  % pattern=shortest_gap body_support=82 support=77 trusted_body_support=74 trusted_support=74
0.947368 :: false :- livesin(X, _)@[B2, _], born(X, _)@[B1, _], known(B1), known(B2), B2 > B1 + 42.  % pattern=longest_gap body_support=82 support=76 trusted_body_support=74 trusted_support=71
0.988506 :: false :- worksfor(X, _)@[B2, _], born(X, _)@[B1, _], known(B1), known(B2), B2 < B1.  % pattern=order body_support=126 support=114 trusted_body_support=85 trusted_support=85
0.988506 :: false :- worksfor(X, _)@[B2, _], born(X, _)@[B1, _], known(B1), known(B2), B2 < B1 + 15.  % pattern=shortest_gap body_support=126 support=111 trusted_body_support=85 trusted_support=85
0.942529 :: false :- worksfor(X, _)@[B2, _], born(X, _)@[B1, _], known(B1), known(B2), B2 > B1 + 47.  % pattern=longest_gap body_support=126 support=118 trusted_body_support=85 trusted_support=81
