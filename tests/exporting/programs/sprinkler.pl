% expect rain 0.4716981132075472
% expect sprinkler 0.6603773584905661
0.2::rain.
0.28::sprinkler.
wet :- rain.
wet :- sprinkler.
evidence(wet, true).
query(rain).
query(sprinkler).
