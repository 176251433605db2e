from typing import TYPE_CHECKING, Any

import click

from plp.cli import options as shared

if TYPE_CHECKING:
    import pandas as pd


@click.command(short_help="Whether rules can all hold, and which the others imply.")
@click.argument("rules", nargs=-1, required=True)
@click.option(
    "--heads",
    type=click.Choice(["throughout", "sometime"]),
    help="A head holds for its whole window, as in queries, or occurs at one point of it.  [default: throughout]",
)
@click.option("--budget", type=float, metavar="SECONDS", help="Time for each question.  [default: 10]")
@click.option(
    "--granularity",
    type=click.Choice(["year", "month", "day"]),
    help="The timeline's unit.  [default: the finest in the rules]",
)
@shared.table_output
def command(**options: Any) -> int:
    """Whether some graph makes every rule fire and breaks no constraint, and which rules follow from the others.

    Probabilities are set aside. The exit status is 1 if the rules are unsatisfiable, or if an answer is unknown.

    \b
    plp check rules.pl
    """
    from plp.checking.api import check
    from translators.output import write_text

    for_reading = options["output"] is None and options["format"] in (None, "table")
    write = shared.table_writer(options)
    verdicts = check(**shared.given(options))
    if for_reading:
        write_text(_with_facts_below(verdicts), None)
    else:
        write(verdicts)
    return int(verdicts["verdict"].isin(["unsatisfiable", "unknown"]).any())


def _with_facts_below(verdicts: "pd.DataFrame") -> str:
    lines = []
    for place, rule, verdict, reason, facts, lacks in verdicts.itertuples(index=False):
        lines.append(f"{place or rule}: {verdict}: {reason}")
        lines += [f"    {fact}" for fact in facts.splitlines()]
        if lacks:
            lines.append(f"    % lacks {lacks}")
    return "\n".join(lines) + "\n"
