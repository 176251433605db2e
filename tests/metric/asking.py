import pandas as pd

import plp


def knowledge(text, **options):
    return plp.KnowledgeBase(rules=plp.parse_rules(text), **options)


def shown(table):
    """Each row as text, such as `a [1, 5) 0.5`. A probability of 1 is left out."""
    assert (table["method"] == "exact").all()
    lines = []
    for row in table.drop(columns=["lower", "upper", "method"]).to_dict("records"):
        chance, every, bounds = row.pop("probability"), row.pop("repeats_every", None), row.pop("bounds", "[]")
        if "begin" in row:
            begin, end = (_text(row.pop(name), unknown) for name, unknown in (("begin", "-inf"), ("end", "inf")))
            row["period"] = f"{bounds[0]}{begin}, {end}{bounds[1]}"
        notes = [f"every {every:g}"] if not pd.isna(every) else []
        lines.append(" ".join([*map(_text, row.values()), *notes, *[f"{chance:.6g}"] * (abs(chance - 1) > 1e-12)]))
    return lines


def ask(text, goal=None, **options):
    return shown(knowledge(text).query(goal, **options))


def _text(value, unknown=""):
    return unknown if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)
