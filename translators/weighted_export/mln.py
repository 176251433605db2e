"""A Markov logic network as Tuffy takes it: a program, an evidence database and a query file."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.errors import counted, notify
from rewriting.core import Call, Value, literal_variables
from rewriting.model import Predicate, Var
from translators.rules.weights import mln_weight
from translators.weighted_export.model import Atoms, Formula, Model, Selection, Simple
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

_HEADER = (
    "A Markov logic network for Tuffy, written by plp. Its evidence is {stem}.db, and its queries {stem}.query.db.",
    "Markov logic does not give plp's probabilities. A rule of probability p weighs ln(p / (1 - p)), a constraint",
    "-ln(1 - p), and a fact is soft evidence. Every ground instance counts, so a symmetric constraint counts twice.",
    "Implication and negation are classical: a derivable atom whose rules do not fire is as likely true as false.",
)


class MlnWriter:
    def __init__(self, model: Model, stem: str) -> None:
        self._model, self._stem, self._names = model, stem, RelationNames(model)
        self._derived = model.plan.derived
        # Without a goal, every derived relation is asked for, or else every one with facts.
        self._asked = [s.relation for s in model.plan.queries] or list(self._derived) or _with_facts(model)
        self._open = {
            predicate: self._names.fresh(f"possible_{self._names[predicate]}")
            for predicate in (*self._derived, *(p for p in dict.fromkeys(self._asked) if p not in self._derived))
        }
        if weak := [f for f in model.plan.formulas if f.head and f.probability <= 0.5]:
            count = counted(len({formula.source for formula in weak}), "rule")
            message = "a probability of 0.5 or less is a Markov logic weight of 0 or less, which supports nothing"
            notify(f"{message}: {count}, this one first", weak[0].place)

    def rules(self) -> str:
        model, types = self._model, _argument_types(self._model)
        header = [line.format(stem=ascii(self._stem)[1:-1]) for line in _HEADER]
        lines = [*map(comment, (*header, *self._names.legend())), ""]
        lines += [f"{'' if p in self._open else '*'}{self._names[p]}({types[p]})" for p in model.atoms]
        lines += [f"*{name}({types[predicate]})" for predicate, name in self._open.items()]
        lines += sections(model.plan.formulas, self._formula)
        for goal, selections in model.plan.evidence:
            lines += ["", comment(f"Evidence: {goal}"), f"{' v '.join(self._selected(selections))}."]
        if self._open:
            lines += ["", comment("An atom that neither a fact nor the rules can give is false.")]
        for predicate, name in self._open.items():
            arguments = ", ".join(f"a{index + 1}" for index in range(max(predicate.arity, 1)))
            lines.append(f"!{self._names[predicate]}({arguments}) v {name}({arguments}).")
        return "\n".join([*lines, ""])

    def files(self) -> Iterator[tuple[str, str]]:
        """The name and the text of each."""
        yield f"{self._stem}.mln", self.rules()
        yield f"{self._stem}.db", "".join(self._evidence())
        queries = self._model.plan.queries
        if queries:
            yield f"{self._stem}.query.db", "".join(f"{atom}\n" for atom in self._selected(queries))
        else:
            yield f"{self._stem}.query.db", "".join(self._lines(self._names[p], self._possible(p)) for p in self._asked)

    def _evidence(self) -> Iterator[str]:
        for predicate, atoms in self._model.atoms.items():
            facts = atoms.take(atoms.probability > 0)
            chances = pc.binary_join_element_wise(pa.array(facts.probability).cast(pa.string()), "", " ")
            yield self._lines(self._names[predicate], facts, pc.if_else(facts.probability < 1, chances, ""))
        for predicate, name in self._open.items():
            yield self._lines(name, self._possible(predicate))

    def _possible(self, predicate: Predicate) -> Atoms:
        atoms = self._model.atoms[predicate]
        return atoms.take(atoms.is_possible if predicate in self._derived else atoms.probability > 0)

    def _selected(self, selections: list[Selection]) -> list[str]:
        texts = (self._lines(self._names[s.relation], self._model.listings[s.listing]) for s in selections)
        return list(dict.fromkeys("".join(texts).splitlines()))

    def _lines(self, name: str, atoms: Atoms, prefix: pa.Array | str = "") -> str:
        return joined_lines(prefix, f"{name}(", *spelt_columns(atoms, self._model.decode, _constant, ", "), ")")

    def _formula(self, formula: Formula) -> str:
        variables = variable_names(variable for atom in formula.atoms for variable in literal_variables(atom))

        def term(argument: Simple) -> str:
            return variables[argument].lower() if isinstance(argument, Var) else _constant(argument.value)

        def atom(call: Call) -> str:
            return f"{self._names[call.predicate]}({', '.join(map(term, call.args or (NO_ARGUMENT,)))})"

        body = [*map(atom, formula.positive), *(f"!{atom(call)}" for call in formula.negative)]
        text = atom(formula.head) if formula.head else f"!{body.pop(0)}"
        pairs = [(term(left), term(right)) for left, right in formula.unequal]
        if body:
            tests = [f"[{' AND '.join(f'{left} != {right}' for left, right in pairs)}]"] if pairs else []
            text = f"{', '.join([*body, *tests])} => {text}"
        elif pairs:
            text += f" v [{' OR '.join(f'{left} = {right}' for left, right in pairs)}]"
        weight = mln_weight(formula.probability, is_constraint=formula.head is None)
        return f"{text}." if np.isinf(weight) else f"{weight!r} {text}"


def _constant(value: Value) -> str:
    text = spell(value)
    return text if re.fullmatch("0|[1-9][0-9]*", text) else f'"{text}"'


def _with_facts(model: Model) -> list[Predicate]:
    return [p for p, atoms in model.atoms.items() if p not in model.plan.conditions and atoms.probability.any()]


def _argument_types(model: Model) -> dict[Predicate, str]:
    """Arguments that a variable joins must have one type. It is `time` if a begin or an end is among them."""
    times = {(p, index) for p in model.temporal for index in (p.arity - 2, p.arity - 1)}
    groups = [
        {(atom.predicate, index) for atom in formula.atoms for index, arg in enumerate(atom.args) if arg == variable}
        for formula in model.plan.formulas
        for variable in {variable for atom in formula.atoms for variable in literal_variables(atom)}
    ]
    while joined := [group for group in groups if group & times and not group <= times]:
        times = times.union(*joined)
    return {
        p: ", ".join("time" if (p, index) in times else "entity" for index in range(max(p.arity, 1)))
        for p in model.atoms
    }
