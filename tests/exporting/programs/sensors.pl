% expect alarm 0.36
sensor(1). sensor(2).
0.2::alarm :- sensor(_).
query(alarm).
