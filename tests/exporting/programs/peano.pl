% foreign
% expect streak(s(s(zero))) 0.49
0.7::heads(_).
streak(zero).
streak(s(N)) :- heads(N), streak(N).
query(streak(s(s(zero)))).
