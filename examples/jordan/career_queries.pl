% The two queries of Example 8 in Chekol and Stuckenschmidt, "Rule Based Temporal Inference" (2017).

% 1. How long is Michael Jordan's playing career? Its timeline, whichever the club.
career :- playsfor('Michael Jordan', _).
query(career).

% 2. Which teams has he both owned and played for since 1995?
ownedandplayed(Team) :- playsfor('Michael Jordan', Team) at [1995, now], owns('Michael Jordan', Team) at [1995, now].
query(ownedandplayed(Team)).
