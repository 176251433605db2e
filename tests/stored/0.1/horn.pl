% plp learn --kind horn --min-confidence 0.64: 2 rules, 264 facts
0.646018 :: livesin(X, Y) :- worksfor(X, Z), locatedin(Z, Y).  % body_support=113 support=73 head_coverage=1.0 std_confidence=0.646018 pca_body_support=80 pca_confidence=0.9125
0.762887 :: worksfor(X, Y) :- livesin(X, Z), locatedin(Y, Z).  % body_support=97 support=74 head_coverage=0.643478 std_confidence=0.762887 pca_body_support=97 pca_confidence=0.762887
