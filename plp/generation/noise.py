"""Wrong facts. Candidates are drawn to fit a constraint's atoms, and the grounder says which of them break it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from coalesce.arrays import Ints
from coalesce.errors import InputError, counted, notify
from plp.generation.consistency import violations_in
from plp.generation.draft import IDENTITY, Names
from plp.generation.orders import Constraint
from plp.generation.times import Clock
from plp.learning.scoring.plain import Edge
from plp.progress import progress

_ROUNDS = 12
_SURPLUS = 6  # candidates for each wrong fact that is still wanted
_LEAST_CANDIDATES = 100
_REACH = 4  # horizons


def plant_noise(
    clean: pd.DataFrame, wanted: int, constraints: Sequence[Constraint], names: Names, clock: Clock
) -> pd.DataFrame:
    """Each wrong fact breaks a constraint alone or with clean facts. The constraints take turns."""
    noise = clean.iloc[:0].assign(constraint=0)
    with progress("Planting errors", wanted) as advance:
        for _ in range(_ROUNDS):
            if (missing := wanted - len(noise)) <= 0:
                break
            each = max(_LEAST_CANDIDATES, _SURPLUS * missing // len(constraints))
            drawn = [_candidates(clean, c, each, names, clock).assign(constraint=n) for n, c in enumerate(constraints)]
            shuffled = pd.concat(drawn).sample(frac=1, random_state=clock.random)
            breaking = _breaking(clean, pd.concat([noise, shuffled]), constraints, names, clock)
            turn = breaking.groupby("constraint").cumcount().to_numpy()
            noise = breaking.iloc[np.argsort(turn, kind="stable")[:wanted]]
            advance(missing - wanted + len(noise))
    # A candidate that was dropped may have been what made a negation fail, or hold.
    noise = _breaking(clean, noise, constraints, names, clock)
    if wanted and not len(noise):
        raise InputError("found no fact that breaks any of these constraints", constraints[0].rule.place)
    if len(noise) < wanted:
        notify(f"planted only {len(noise):,} of {counted(wanted, 'wrong fact')}: no more were found")
    if len(noise) >= len(constraints):
        for number in sorted(set(range(len(constraints))) - set(noise["constraint"].unique())):
            notify("found no fact that breaks this constraint", constraints[number].rule.place)
    return noise


def _breaking(
    clean: pd.DataFrame, candidates: pd.DataFrame, constraints: Sequence[Constraint], names: Names, clock: Clock
) -> pd.DataFrame:
    """The candidates that break the constraint that they were drawn for, with no other candidate's help."""
    facts = pd.concat([clean.assign(constraint=-1), candidates]).drop_duplicates(IDENTITY, ignore_index=True)
    found = pd.DataFrame(violations_in(facts, constraints, names, clock)._asdict()).drop_duplicates()
    found = found[found["fact"] >= len(clean)].drop_duplicates("violation", keep=False)
    rows = found["fact"].to_numpy()
    return facts.iloc[np.unique(rows[facts["constraint"].to_numpy()[rows] == found["constraint"].to_numpy()])]


def _candidates(clean: pd.DataFrame, constraint: Constraint, count: int, names: Names, clock: Clock) -> pd.DataFrame:
    """Each positive atom in turn is the new fact, and the others are matched among the clean ones."""
    atoms = constraint.pattern.body[: constraint.positives] if constraint.pattern else ()
    drawn = [clean.iloc[:0]]
    for index, atom in enumerate(atoms):
        bindings = _bindings(clean, atoms[:index] + atoms[index + 1 :], math.ceil(count / len(atoms)), names, clock)
        own = names.matches(clean, atom)
        for column in own.columns.difference(bindings.columns):
            bindings[column] = _plausible(own[column].to_numpy(), len(bindings), names, clock.random)
        facts = names.instances(atom, bindings)
        half = len(facts) // 2
        drawn += [clock.usual(facts.iloc[:half]), clock.scattered(facts.iloc[half:], _REACH, any_length=True)]
    return pd.concat(drawn)


def _bindings(clean: pd.DataFrame, atoms: Sequence[Edge], count: int, names: Names, clock: Clock) -> pd.DataFrame:
    bindings = None
    for atom in atoms:
        matches = names.matches(clean, atom).sample(frac=1, random_state=clock.random)
        if not len(matches):
            return matches
        if bindings is None:
            bindings = matches.sample(count, replace=True, random_state=clock.random)
        elif shared := [column for column in matches.columns[1:] if column in bindings]:
            bindings = bindings.merge(matches.drop(columns="group").drop_duplicates(shared), on=shared)
        else:
            sample = matches.drop(columns="group").sample(len(bindings), replace=True, random_state=clock.random)
            bindings = bindings.assign(**{column: sample[column].to_numpy() for column in sample.columns})
    return pd.DataFrame({"group": clock.new_groups(count)}) if bindings is None else bindings.reset_index(drop=True)


def _plausible(seen: Ints, count: int, names: Names, random: np.random.Generator) -> Ints:
    """Mostly entities that play this part elsewhere, as an extractor's mistakes are."""
    fresh = names.fresh(count)
    return np.where(random.random(count) < 0.9, random.choice(seen, count), fresh) if len(seen) else fresh
