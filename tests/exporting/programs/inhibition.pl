% foreign
% expect fever 0.45
flu. aspirin.
0.9::fever :- flu.
0.5::\+fever :- aspirin.
query(fever).
