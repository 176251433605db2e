"""Generated events with rules planted in them."""

import random

from tests.learning.tables import table


def planted_events(seed=0, cases=300, noise=3000, people=400, ticks=2000, labels=3):
    """Two rules, each right 9 times in 10, among noise and near misses that lead to nothing.

    ordered(X, Y), and shipped(Y, Z) 2 to 6 ticks later: received(X, Z) 9 to 13 ticks after the order.
    nominated(M, A), watched(F, M) within 4 ticks, and friend(F, U) then: recommended(M, U) 6 to 15 ticks after it.
    """
    chance = random.Random(seed)
    rows = []

    def person():
        return f"p{chance.randrange(people)}"

    def event(subject, relation, target, time):
        rows.append((subject, relation, target, time, time))

    friends = {f"p{number}": person() for number in range(people)}
    rows += [(one, "friend", other, -100, None) for one, other in friends.items()]
    for number in range(2 * cases):
        near_miss = number % 2
        x, y, z, time = person(), person(), person(), chance.randrange(ticks)
        event(x, "ordered", y, time)
        event(y, "shipped", z, time + (chance.choice([-3, -1, 0, 1, 7, 8]) if near_miss else chance.randint(2, 6)))
        if not near_miss and chance.random() < 0.9:
            event(x, "received", z, time + chance.randint(9, 13))
        film, fan, time = f"film{number}", person(), chance.randrange(ticks)
        event(film, "nominated", "award", time)
        event(fan, "watched", film, time + (chance.choice([-2, -1, 5, 6]) if near_miss else chance.randint(0, 4)))
        if not near_miss and chance.random() < 0.9:
            event(film, "recommended", friends[fan], time + chance.randint(6, 15))
    for _ in range(noise):
        event(
            person(), chance.choice([*(f"r{n}" for n in range(labels)), "received"]), person(), chance.randrange(ticks)
        )
    return table(rows)
