from typing import Any

import click

from plp.cli import options as shared


@click.command(short_help="Merge the facts that overlap or meet.")
@shared.facts
@click.option("--policy", type=shared.POLICIES, help="How probabilities combine.  [default: allen]")
@shared.table_output
@shared.reading_facts
def command(**options: Any) -> None:
    """Merge the facts that say the same thing about overlapping or adjacent times.

    \b
    allen    a chain of facts becomes one, which holds if any of them does
    product  the same intervals, but it holds if all of them do
    exact    disjoint periods, each with the probability that some fact covers it
    """
    write = shared.table_writer(options)
    write(shared.load(options).coalesce(**shared.given(options)))
