"""From variables to atoms: a fact also holds if an equal fact does, or if a rule derives it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Floats, Ints, group_numbers, offsets_of, run_starts
from coalesce.policies import coalesce_intervals
from plp.engine import Engine, Ground
from plp.grounding.store import FIRST_FACT
from plp.inference.formula import cone
from plp.inference.layers import layers_of
from plp.inference.marginals import exact_marginals
from plp.inference.settings import Settings
from plp.inference.worlds import truth_in
from rewriting.core import VIOLATION, Call, Clause, Core, internal, is_internal
from rewriting.dependencies import Dependencies
from rewriting.model import TRUE, Goal, Predicate, Var
from rewriting.queries import Query
from rewriting.signatures import with_times

_HASH_MULTIPLIER = np.int64(0x2545F4914F6CDD1D)


def relations_to_derive(engine: Engine, evidence: Sequence[Query], *, every: bool) -> list[Predicate]:
    """The derived relations. Unless `every` one is wanted, only those with a fact that might be removed."""
    core, store = engine.program_for((), evidence, None)[0], engine.store
    heads = [p for p in dict.fromkeys(clause.head.predicate for clause in core.clauses) if not is_internal(p)]
    if every:
        return heads
    constrained = Dependencies(core).reachable([VIOLATION, *(query.answer for query in evidence)])
    probability = store.lineage.probability[FIRST_FACT:]
    return [
        predicate
        for predicate in filter(store.has_facts, heads)
        if predicate in constrained or (probability[store.rows(predicate)[1]] <= 0.5).any()
    ]


def query_for(predicate: Predicate, engine: Engine) -> Query:
    """Its answers are the atoms of the predicate."""
    args = tuple(Var(f"A#{index}") for index in range(predicate.arity))
    answer = internal(f"atoms{next(engine.lowered.names)}", predicate.arity)
    return Query(Core((Clause(Call(answer, args), (Call(predicate, args),)),)), answer, (), False, Goal(TRUE))


@dataclass(frozen=True)
class Derived:
    """The atoms of one relation that hold in a world and are not among the facts."""

    predicate: Predicate
    arguments: list[Ints]
    count: int


class Atoms:
    """Facts are numbered as the store does: the rows of the table, and then the stated facts."""

    def __init__(self, engine: Engine, ground: Ground, predicates: Sequence[Predicate], values: Bools) -> None:
        """`ground` has the answers of `query_for` each predicate. `values` is a world of the lineage."""
        self._engine, self._ground = engine, ground
        count = engine.store.fact_count
        self.holds: Bools = values[FIRST_FACT : FIRST_FACT + count].copy()
        self._copies, self._group = _equal_facts(engine)
        self.holds[self._copies] = (np.bincount(self._group, self.holds[self._copies]) > 0)[self._group]
        self._literals = np.full(count, -1, np.int32)  # of the facts' atoms, where rules can derive them
        self.derived = list(self._derive(predicates, values))

    def _derive(self, predicates: Sequence[Predicate], values: Bools) -> Iterator[Derived]:
        if not predicates:
            return
        store, answers = self._engine.store, self._ground.answers
        pointwise = set(map(with_times, self._engine.lowered.signatures.pointwise))
        formula, roots = cone(store.lineage, np.concatenate([literals for _, literals in answers]))
        truth = truth_in(formula, layers_of(formula), values[formula.source])[roots]
        parts = np.split(truth, offsets_of(np.array([len(literals) for _, literals in answers]))[1:-1])
        for predicate, (arguments, literals), holds in zip(predicates, answers, parts, strict=True):
            stated, facts = store.rows(predicate)
            is_pointwise = predicate in pointwise
            if is_pointwise:
                self.holds[facts] |= _covered(stated, [column[holds] for column in arguments])
            columns = map(np.concatenate, zip(arguments, stated, strict=True))
            numbers = group_numbers(np.zeros(len(literals) + len(facts), np.int64), *columns)
            atom_of = np.full(len(numbers), -1)
            atom_of[numbers[: len(literals)]] = np.arange(len(literals))
            atoms = atom_of[numbers[len(literals) :]]
            facts, atoms = facts[atoms >= 0], atoms[atoms >= 0]
            self.holds[facts] |= holds[atoms]
            self._literals[facts], holds[atoms] = -1 if is_pointwise else literals[atoms], False
            yield Derived(predicate, [column[holds] for column in arguments], int(holds.sum()))

    def posteriors(self, facts: Ints, of_variables: Floats, settings: Settings) -> Floats:
        """Of these false facts' atoms, so each is what a query for the fact answers. NaN where too costly."""
        engine = self._engine
        found = self._with_copies(of_variables[FIRST_FACT : FIRST_FACT + len(self.holds)].copy())[facts]
        if (is_derived := self._literals[facts] >= 0).any():
            conditions, roots = engine.conditions(self._ground), self._literals[facts[is_derived]]
            found[is_derived] = exact_marginals(engine.store.lineage, roots, conditions, settings)
        return found

    def _with_copies(self, posteriors: Floats) -> Floats:
        """Conditions see equal facts only through their atom, so they change its odds and a copy's in proportion."""
        copies, group = self._copies, self._group
        prior = self._engine.store.lineage.probability[FIRST_FACT + copies]
        order = np.lexsort([-prior, group])
        likeliest = order[run_starts(group[order])]
        with np.errstate(divide="ignore", invalid="ignore"):
            of_atom = -np.expm1(np.bincount(group, np.log1p(-prior)))
            ratio = np.where(prior[likeliest] > 0, of_atom / prior[likeliest], 0)
        posteriors[copies] = np.minimum(posteriors[copies[likeliest]] * ratio, 1)[group]
        return posteriors


def _covered(facts: list[Ints], atoms: list[Ints]) -> Bools:
    """Whether atoms hold at every point of each fact. That counts where a relation has no intervals of its own."""
    count = len(facts[0])
    *keys, begin, end = map(np.concatenate, zip(facts, atoms, strict=True))
    key = group_numbers(np.zeros(len(begin), np.int64), *keys)
    runs = coalesce_intervals((key[count:],), begin[count:], end[count:], np.ones(len(key) - count), "allen")
    if not len(runs.row):
        return np.zeros(count, np.bool_)
    run_key = key[count + runs.row]
    ranks = group_numbers(np.concatenate([key[:count], run_key]), np.concatenate([begin[:count], runs.begin]))
    last = np.searchsorted(ranks[count:], ranks[:count], side="right") - 1
    covered: Bools = (last >= 0) & (run_key[last] == key[:count]) & (runs.end[last] >= end[:count])
    return covered


def _equal_facts(engine: Engine) -> tuple[Ints, Ints]:
    """The facts that may have an equal, and for each a number that only its equals share."""
    facts = engine.facts
    columns = facts.subject, facts.relation, facts.object, facts.begin, facts.end
    hashes = np.zeros(len(facts), np.int64)
    for column in columns:
        hashes = ((hashes ^ (hashes >> 29)) + column) * _HASH_MULTIPLIER
    ordered = np.sort(hashes)
    rows = np.flatnonzero(np.isin(hashes, ordered[~run_starts(ordered)]))
    groups = group_numbers(*(column[rows] for column in columns))
    seen: dict[str, int] = {}
    stated = [seen.setdefault(repr((fact.predicate, fact.values)), len(seen)) for fact in engine.stated]
    return (
        np.concatenate([rows, len(facts) + np.arange(len(stated))]),
        np.concatenate([groups, groups.max(initial=-1) + 1 + np.array(stated, np.int64)]),
    )
