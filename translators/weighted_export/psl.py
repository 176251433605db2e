"""A PSL model: its rules, the configuration that PSL's runtime takes, and a data file for each predicate."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from coalesce.arrays import Bools, Floats
from coalesce.errors import InputError
from rewriting.core import Call, internal, literal_variables
from rewriting.model import Predicate, Var
from translators.rules.weights import psl_weight
from translators.weighted_export.model import Atoms, Formula, Model, Simple
from translators.weighted_export.spelling import (
    NO_ARGUMENT,
    RelationNames,
    comment,
    joined_lines,
    sections,
    spell,
    spelt_columns,
    variable_names,
)

_PRIOR = 0.01
_UNIT = Call(internal("unit", 1), (Var("U"),))  # PSL refuses a logical rule without variables
_HEADER = (
    "A PSL model, written by plp. Run it with: python -m pslpython.runtime {configuration}",
    "PSL does not give plp's probabilities. It finds one most probable state, of truth values from 0 to 1.",
    "A rule's probability is its weight here, and a fact's is its truth value. Every ground instance counts, so a",
    "symmetric constraint counts twice. Implication and negation are classical: a rule can also lower its body.",
)


class PslWriter:
    def __init__(self, model: Model, stem: str) -> None:
        if not (model.plan.formulas or model.plan.evidence):
            raise InputError("a PSL model needs at least one rule: give some with -r")
        self._model, self._stem, self._names = model, stem, RelationNames(model)
        self._open = _open_relations(model)
        # The facts of an open relation are observed under another name, and pull its atoms towards their values.
        self._stated = {
            predicate: self._names.fresh(f"stated_{self._names[predicate]}")
            for predicate in self._open
            if _is_uncertain(model.atoms[predicate].probability).any()
        }

    def rules(self) -> str:
        model = self._model
        header = [line.format(configuration=ascii(f"{self._stem}.json")) for line in _HEADER]
        lines = [*map(comment, (*header, *self._names.legend())), *sections(model.plan.formulas, self._formula)]
        for goal, selections in model.plan.evidence:
            atoms = (
                joined_lines(f"{self._names[s.relation]}('", *self._separated(model.listings[s.listing], "', '"), "')")
                for s in selections
            )
            distinct = dict.fromkeys("".join(atoms).splitlines())
            lines += ["", comment(f"Evidence: {goal}"), f"{' + '.join(distinct)} >= 1 ."]
        if self._stated:
            lines += ["", comment("Uncertain facts may give way to the rules.")]
            lines += [f"1.0: {_any(name, p)} -> {_any(self._names[p], p)} ^2" for p, name in self._stated.items()]
        if self._open:
            lines += ["", comment("What nothing supports is false.")]
            lines += [f"{_PRIOR}: !{_any(self._names[predicate], predicate)} ^2" for predicate in self._open]
        return "\n".join([*lines, ""])

    def files(self) -> Iterator[tuple[str, str]]:
        """The name and the text of each."""
        yield f"{self._stem}.psl", self.rules()
        predicates: dict[str, dict[str, list[str]]] = {}
        for name, arity, partition, text in self._tables():
            file = f"{self._stem}.{name}.{partition}.tsv"
            predicates.setdefault(f"{name}/{max(arity, 1)}", {})[partition] = [file]
            yield file, text
        configuration = {"rules": f"{self._stem}.psl", "predicates": predicates}
        yield f"{self._stem}.json", json.dumps(configuration, indent=2) + "\n"

    def _tables(self) -> Iterator[tuple[str, int, str, str]]:
        for predicate, atoms in self._model.atoms.items():
            name, arity, truth = self._names[predicate], predicate.arity, atoms.probability
            if predicate not in self._open:
                yield name, arity, "observations", self._rows(atoms, truth > 0, truth)
                continue
            is_target = atoms.is_possible & (truth < 1)
            yield name, arity, "targets", self._rows(atoms, is_target)
            if not is_target.all():
                yield name, arity, "observations", self._rows(atoms, ~is_target, truth)
            if predicate in self._stated:
                yield self._stated[predicate], arity, "observations", self._rows(atoms, _is_uncertain(truth), truth)
        if any(map(_is_ground, self._model.plan.formulas)):
            yield self._names[_UNIT.predicate], 1, "observations", f"{NO_ARGUMENT.value}\t1\n"

    def _rows(self, atoms: Atoms, wanted: Bools, truth: Floats | None = None) -> str:
        values = [] if truth is None else ["\t", pa.array(truth[wanted]).cast(pa.string())]
        return joined_lines(*self._separated(atoms.take(wanted), "\t"), *values)

    def _separated(self, atoms: Atoms, separator: str) -> list[pa.Array | str]:
        return spelt_columns(atoms, self._model.decode, spell, separator)

    def _formula(self, formula: Formula) -> str:
        if _is_ground(formula):
            formula = replace(formula, positive=(*formula.positive, _UNIT))
        variables = variable_names(variable for atom in formula.atoms for variable in literal_variables(atom))

        def term(argument: Simple) -> str:
            return variables[argument] if isinstance(argument, Var) else f"'{spell(argument.value)}'"

        def atom(call: Call) -> str:
            return f"{self._names[call.predicate]}({', '.join(map(term, call.args or (NO_ARGUMENT,)))})"

        body = [*map(atom, formula.positive), *(f"!{atom(call)}" for call in formula.negative)]
        conclusion = atom(formula.head) if formula.head else f"!{body.pop(0)}"
        body += [f"({term(left)} != {term(right)})" for left, right in formula.unequal]
        text = f"{' & '.join(body)} -> {conclusion}" if body else conclusion
        return f"{text} ." if formula.probability == 1 else f"{psl_weight(formula.probability)!r}: {text} ^2"


def _any(name: str, predicate: Predicate) -> str:
    return f"{name}({', '.join(f'A{index + 1}' for index in range(max(predicate.arity, 1)))})"


def _is_ground(formula: Formula) -> bool:
    return not any(map(literal_variables, formula.atoms))


def _is_uncertain(probability: Floats) -> Bools:
    return np.logical_and(probability > 0, probability < 1)


def _open_relations(model: Model) -> list[Predicate]:
    """What PSL infers: derived relations, and uncertain facts on which a constraint or evidence bears."""
    plan = model.plan
    tested = {selection.relation for _, selections in plan.evidence for selection in selections}
    size = -1
    while size < len(tested):
        size = len(tested)
        bearing = [formula for formula in plan.formulas if formula.head is None or formula.head.predicate in tested]
        tested |= {atom.predicate for formula in bearing for atom in formula.atoms}
    derived = plan.derived
    return [p for p, atoms in model.atoms.items() if p in derived or (p in tested and (atoms.probability < 1).any())]
