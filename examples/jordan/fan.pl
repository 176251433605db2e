% One choice for each stint at a club, or with --rule-choice binding, one for each player and club.
0.5 :: fan(Club) :- playsfor(_, Club).
