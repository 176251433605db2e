"""The creator-critic loop.

Candidates come from temporal walks, and from varying the bodies that the critic has accepted. Making one costs far
less than scoring it, so each round makes many, and a model of the verdicts so far draws the few to be scored.
"""

import random
from collections import Counter
from collections.abc import Sequence

from plp.learning.events.bodies import Body, Edge, canonical
from plp.learning.events.critic import Critic
from plp.learning.events.model import BodyModel
from plp.learning.events.walking import Walker
from plp.progress import progress

_CANDIDATES = 10  # of each kind, for each body that is scored


def search_with_creator(critic: Critic, rounds: int, samples: int, seed: int) -> None:
    chance, model = random.Random(seed), BodyModel(seed)
    walker = Walker(critic.events, critic.requirement, chance)
    if not walker.anchors:
        return
    critic.judge(((0, relation, 1),) for relation in walker.anchors)
    with progress("Proposing and scoring", rounds) as advance:
        for _ in range(rounds if critic.requirement.atoms > 1 else 0):
            walks = [walker.sample() for _ in range(_CANDIDATES * samples)]
            walked, followed = [body for body, _ in walks], Counter(body for body, goes_on in walks if goes_on)
            accepted = [body for body, verdict in critic.verdicts.items() if verdict.rules]
            varied = [_varied(accepted, walked, chance) for _ in (walked if accepted else ())]
            for body in dict.fromkeys((*walked, *varied)):
                if body in model.bodies or critic.requirement.admits(body):
                    model.add(body if body in model.bodies else canonical(body)[0], followed[body])
            drawn = model.draw({body: bool(verdict.rules) for body, verdict in critic.verdicts.items()}, samples)
            if not drawn:
                return
            critic.judge(drawn)
            advance(1)


def _varied(accepted: Sequence[Body], walked: Sequence[Body], chance: random.Random) -> Body:
    """An accepted body with another anchor, or with one edge changed or added. The new part is from another body."""
    body, donor = list(chance.choice(accepted)), chance.choice(chance.choice((accepted, walked)))
    place, edge = chance.randrange(len(body) + 1), chance.choice(donor)
    if place == 0:
        body[0] = (0, donor[0][1], 1)
    else:
        ends: Edge = chance.choice((edge, *body[place : place + 1]))
        label = chance.choice((edge, *body))[1]
        body[place : place + 1] = [(ends[0], label, ends[2])]
    return tuple(body)
