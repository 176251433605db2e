"""`--kind events`: its options, and the choice of search."""

import numpy as np

from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from plp.arguments import check_choice, check_count, flag
from plp.forecasting.settings import Window
from plp.learning.events.bodies import Requirement
from plp.learning.events.creator import search_with_creator
from plp.learning.events.critic import Critic
from plp.learning.events.graph import MOST_MATCHES, Events
from plp.learning.events.levelwise import search_levelwise
from plp.learning.events.writing import as_rule
from rewriting.model import Rule

SEARCHES = ("creator", "levelwise")
_DEFAULT_WINDOW = 20  # ticks
_MOST_NODES = 8  # a body is spelt in every order of its nodes


def learn_events(
    train: FactTable,
    *,
    seed: int = 0,
    max_nodes: int = 4,
    min_support: int = 20,
    min_confidence: float = 0.5,
    max_window: int | str | None = None,
    max_atoms: int = 3,
    search: str = "creator",
    rounds: int | None = None,
    samples: int | None = None,
) -> list[Rule]:
    """Rules that meet the paper's four thresholds, the most confident first."""
    check_choice("search", search, SEARCHES)
    check_count("max_nodes", max_nodes, 2)
    if max_nodes > _MOST_NODES:
        raise InputError(f"--max-nodes takes at most {_MOST_NODES}, not {max_nodes}")
    for name, value in {"rounds": rounds, "samples": samples}.items():
        check_count(name, value, 1)
        if value is not None and search != "creator":
            raise InputError(f"{flag(name)} does not apply to --search {search}, which tries every body")
    if train.timeline.dense:
        raise InputError("event rules are learned on a discrete timeline")
    window = _DEFAULT_WINDOW if max_window is None else -Window(max_window, train.timeline).start(0)
    events = Events.of(train)
    window = min(window, max(int(np.ptp(events.by_target.time)), 1))  # which keeps the bins narrow
    critic = Critic(events, Requirement(int(max_nodes), int(min_support), float(min_confidence), window, max_atoms))
    if search == "creator":
        search_with_creator(critic, rounds or 25, samples or 250, seed)
    else:
        search_levelwise(critic)
    if skipped := sum(verdict.is_too_large for verdict in critic.verdicts.values()):
        notify(
            f"did not score {counted(skipped, 'body', 'bodies')} with more than {MOST_MATCHES:,} matches;"
            " lower --max-window or --max-nodes"
        )
    found = sorted(critic.rules, key=lambda r: (-r.support / r.body_support, -r.support, r.body, r.head))
    return [as_rule(rule, events) for rule in found]
