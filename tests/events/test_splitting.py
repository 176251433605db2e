import itertools

import numpy as np
import pandas as pd
import pytest

import plp
from plp.splitting.balancing import balanced_parts

FILMS = """
    nominated(film, globe)@[10, 10].   nominated(film, oscar)@[50, 50].
    0.9 :: watched(ann, film)@[12, 12].   0.8 :: watched(ann, film)@[55, 55].
    0.5 :: friend(ann, bob)@[0, inf].
    0.6 :: recommend(M, U)@[T, T + 60] :-
        nominated(M, _)@[T, T], watched(F, M)@[W, W], within(W, T, 14), friend(F, U) at W.
"""
# The friendship is one fact in both parts' proofs.
BOTH = 0.5 * (1 - (1 - 0.9 * 0.6) * (1 - 0.8 * 0.6))


def films(more=""):
    return plp.KnowledgeBase(rules=plp.parse_rules(FILMS + more))


def test_an_answer_with_proofs_in_two_processes():
    assert films().query("recommend(film, U)", at=60, parts=2)["probability"].tolist() == pytest.approx([BOTH])


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(processes=False, protocol="tcp://", **options) as cluster:
        table = films().query("recommend(film, U)", at=60, parts=2, scheduler=cluster.scheduler_address)
        assert any(key.startswith("_guarded") for key, *_ in cluster.scheduler.transition_log)
    assert table["probability"].tolist() == pytest.approx([BOTH])


@pytest.mark.parametrize(
    ("more", "goal", "options"),
    [
        ("", "recommend(M, U)", {}),
        ("seen(M)@[T, T] :- watched(_, M)@[T, T]. hot(M) :- diamondminus[0, 5] seen(M).", "hot(M)", {}),
        ("hit(M)@[T, T] :- nominated(M, _)@[T, T], atleast(2, watched(_, M)@[_, _]).", "hit(M)", {}),
        ("", "recommend(M, U)", {"at": 500}),
        ("", "recommend(M, U)", {"at": 60, "evidence": "recommend(film, bob) at 11"}),
        ("false :- watched(F, M)@[A, A], watched(F, M)@[B, B], A < B.", "recommend(M, U)", {"at": 60}),
        ("friend(X, Y) :- friend(Y, X). watched(bob, film)@[51, 51].", "recommend(M, U)", {}),
        ("0.5 :: mail(U)@[T, T] :- recommend(_, U)@[T, _], watched(_, _) at [T, T + 3].", "mail(U)", {}),
        (
            "P :: q(M)@[T, T] :- nominated(M, _)@[T, T], watched(_, M)@[W, W], within(W, T, 9), P is 1 / (W - T).",
            "q(M)",
            {},
        ),
        (
            "0.5 :: watched(U, M)@[W + 2, W + 2] :- watched(F, M)@[W, W], friend(F, U) at W.",
            "watched(U, M)",
            {"depth": 1},
        ),
        ("", "nominated(M, _)@[T, T], watched(F, M) at [T, T + 4], friend(F, _) at 3", {}),
    ],
)
@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_splitting_changes_no_answer(more, goal, options, runner):
    kb = films(more)
    pd.testing.assert_frame_equal(kb.query(goal, parts=2, **options), kb.query(goal, **options))
    assert runner.jobs or options == {"at": 500}


def test_parts_get_equal_loads_and_only_the_events_near_the_window(runner):
    times = np.sort(np.random.default_rng(0).exponential(500, 4000).astype(int))
    facts = pd.DataFrame({"subject": [f"e{n}" for n in range(4000)], "relation": "a", "object": "x", "time": times})
    kb = plp.KnowledgeBase(facts, plp.parse_rules("h(X)@[T, T + 9] :- a(X, _)@[T, T], a(X, _) at [T - 5, T]."))
    assert len(kb.query("h(X)", sometime=(100, 900), parts=4)) == ((times >= 91) & (times <= 900)).sum()
    sizes = [sum(map(len, job.tables.values())) for job in runner.jobs]
    assert len(sizes) == 4
    assert max(sizes) < 1.1 * min(sizes)
    assert sum(sizes) < 1.1 * ((times >= 86) & (times <= 900)).sum()


def test_a_burst_at_one_tick_is_shared(runner):
    facts = " ".join(f"a(e{number})@[7, 7]." for number in range(40))
    kb = plp.KnowledgeBase(rules=plp.parse_rules(facts + " 0.5 :: h(X)@[T, T] :- a(X)@[T, T]."))
    assert kb.query("h(X)", at=7, parts=3)["probability"].tolist() == [0.5] * 40
    assert [0 < len(job()) < 40 for job in runner.jobs] == [True] * 3


@pytest.mark.parametrize("seed", range(20))
def test_no_other_cut_has_a_smaller_largest_part(seed):
    ended = np.cumsum([0, *np.random.default_rng(seed).integers(1, 20, 10)])
    ticks, begun, ended = np.arange(9), ended[2:], ended[:-2]
    parts = balanced_parts(ticks, begun, ended, 3)
    cuts = ([0, *inner, 9] for inner in itertools.combinations(range(1, 9), 2))
    best = min(max(begun[stop - 1] - ended[first] for first, stop in itertools.pairwise(cut)) for cut in cuts)
    assert max(begun[part.last] - ended[part.first] for part in parts) == best
    assert [tick for part in parts if not part.share for tick in range(part.first, part.last + 1)] == list(ticks)


@pytest.mark.parametrize(
    ("more", "goal", "options", "message"),
    [
        (
            "h(M) :- nominated(M, _)@[T, T], watched(_, M)@[W, W], W > T.",
            "h(M)",
            {},
            ":7:.*no window keeps watched near",
        ),
        ("h(M)@[T, T] :- nominated(M, _)@[T, T], h(M) at T - 1.", "h(M)", {}, "h depends on itself.*--depth 1"),
        ("h(X) :- friend(X, _).", "h(X)", {}, "no rule with an anchor event"),
        ("", "recommend(M, U)", {"backend": "problog"}, "cannot go with --backend problog"),
        ("", "recommend(M, U)", {"parts": 0}, "--parts takes a whole number"),
        ("h(M, N) :- nominated(M, A)@[T, T], N is T + A.", "h(M, N)", {}, "T \\+ A|globe"),
    ],
)
def test_refusals(more, goal, options, message, runner):
    with pytest.raises(plp.InputError, match=message):
        films(more).query(goal, **{"parts": 2, **options})


def test_a_lost_part_is_an_error_and_not_a_smaller_answer(runner):
    runner.run = lambda jobs, *_: [jobs[0](), None]
    with pytest.raises(plp.LimitError, match="its worker was lost"):
        films().query("recommend(M, U)", parts=2)
