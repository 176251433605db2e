% Two reports of one stake, and a third that would fill the gap between them.
0.9 :: stake(ann, acme)@[2018-01-01, 2019-06-30].
0.8 :: stake(ann, acme)@[2019-09-01, 2021-03-31].
0.5 :: stake(ann, acme)@[2019-05-01, 2019-12-31].

claim(c17)@2020-03-02.
0.7 :: reply(c17)@2020-03-20.

long_investor(P, C) :- boxminus[0, 2y] stake(P, C).
waiting(Claim) :- (\+ reply(Claim)) since claim(Claim).
