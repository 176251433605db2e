from typing import Any

import click

from plp.cli import options as shared


@click.command(short_help="The probability of each answer to a goal.")
@shared.facts
@shared.rules
@click.option("-q", "--query", metavar="GOAL", help="The goal.  [default: the query(...) lines of the rules]")
@shared.time_options
@shared.evidence
@click.option("--top", type=int, metavar="K", help="Only the K most probable rows.")
@click.option("--min-probability", type=float, metavar="P", help="Only the rows with at least this probability.")
@shared.table_output
@click.option("--plot", metavar="FILE", help="Draw the timeline to a .png or .svg file.")
@shared.semantics
@shared.self_join
@shared.depth
@shared.budget
@click.option("--exact", is_flag=True, help="Fail where an answer cannot be exact within the budget.")
@shared.seed
@shared.memory
@click.option("--parts", type=int, metavar="N", help="Match event rules in N stretches of time, in parallel.")
@shared.scheduler
@click.option("--backend", type=click.Choice(["plp", "problog"]), help="Answer through the exported program instead.")
@click.option("--compiler", type=click.Choice(["sdd", "ddnnf"]), help="ProbLog's compiler.  [default: sdd]")
@click.option("--allow-imports", is_flag=True, help="Let a ProbLog program load Python and other files.")
@shared.reading_facts
@shared.reading_rules
def command(**options: Any) -> None:
    """The probability of each answer to a goal. Without a time option, a goal that depends on time gives a timeline.

    \b
    plp query facts.csv -r rules.pl -q "livesin('Michael Jordan', City)" --at 1990
    """
    write = shared.table_writer(options)
    write(shared.load(options).query(**shared.given(options)))
