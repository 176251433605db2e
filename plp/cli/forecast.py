from typing import TYPE_CHECKING, Any

import click

from plp.cli import options as shared

if TYPE_CHECKING:
    import pandas as pd

applying_rules = shared.group(
    click.option("--window", metavar="LENGTH", help="See only this far back, such as 30d.  [default: no limit]"),
    click.option("--alpha", type=float, metavar="A", help="A walk's confidence against its recency.  [default: 0.5]"),
    click.option("--decay", type=float, metavar="RATE", help="How fast a walk fades, by tick.  [default: 0.1]"),
    click.option(
        "--stop-after",
        type=int,
        metavar="K",
        help="Apply no more walk or Horn rules once K leaders differ; 0 applies all.  [default: 20]",
    ),
)


@click.command(short_help="Rank the candidates for what happens next.")
@shared.facts
@shared.rules
@click.option("-q", "--query", required=True, metavar="GOAL", help="One atom with one variable.")
@click.option("--at", required=True, metavar="T", help="The time to forecast. Only earlier facts are seen.")
@click.option("--top", type=int, metavar="K", help="How many candidates.  [default: 10]")
@click.option("--reasons", type=int, metavar="N", help="How many rules to show for each.  [default: 3]")
@applying_rules
@shared.table_output
@shared.reading_facts
@shared.reading_rules
def command(**options: Any) -> None:
    """Rank the candidates for a goal's variable, each with the rules and facts behind it. A score is no probability.

    \b
    plp forecast events.csv -r rules.pl -q "visit('Alder', Y)" --at 2024-05-01
    """
    from translators.output import write_text

    for_reading = options["output"] is None and options["format"] in (None, "table") and options["reasons"] != 0
    write = shared.table_writer(options)
    candidates = shared.load(options).forecast(**shared.given(options))
    if for_reading:
        write_text(_with_reasons_below(candidates), None)
    else:
        write(candidates)


def _with_reasons_below(candidates: "pd.DataFrame") -> str:
    """Rules and facts are too long for the cells of a table."""
    from rewriting.printing import quoted

    lines = []
    for name, score, rules, facts in candidates.itertuples(index=False):
        lines.append(f"{candidates.columns[0]} = {name if name.isprintable() else quoted(name)}  score {score:.6g}")
        for rule, fired_by in zip(rules.splitlines(), facts.splitlines(), strict=True):
            lines += [f"    {rule}", f"        {fired_by}"]
    return "\n".join(lines) + "\n"
