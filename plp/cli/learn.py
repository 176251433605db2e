from typing import Any

import click

from plp.cli import options as shared


@click.command(short_help="Learn rules or constraints from facts.")
@shared.facts
@click.option("--kind", type=click.Choice(["horn", "constraints", "walks", "recency", "events"]), help="What to learn.")
@click.option("--score", metavar="RULES", help="Learn nothing new: estimate the confidences of these rules.")
@click.option("-o", "--output", metavar="FILE", default="-", help="The rule file.  [default: standard output]")
@click.option(
    "--min-confidence", type=float, metavar="P", help="[default: horn 0, constraints 0.85, walks 0.01, events 0.5]"
)
@click.option("--min-support", type=int, metavar="N", help="[default: horn 2, constraints 20, walks 1, events 20]")
@click.option("--ignore-time", is_flag=True, help="horn, --score: count as if every fact held always, as AMIE does.")
@click.option(
    "--confidence", type=click.Choice(["std", "pca"]), help="horn, --score: which is the probability.  [default: std]"
)
@click.option("--max-atoms", type=int, metavar="N", help="The most atoms in a body.  [default: horn 2, events 3]")
@click.option("--min-pca-confidence", type=float, metavar="P", help="horn.  [default: 0.1]")
@click.option("--min-head-coverage", type=float, metavar="P", help="horn.  [default: 0.01]")
@click.option("--lengths", metavar="LIST", help="walks: their lengths.  [default: 1,2,3]")
@click.option("--walks", type=int, metavar="N", help="walks: how many for each relation and length.  [default: 200]")
@click.option(
    "--distribution",
    type=click.Choice(["exponential", "uniform"]),
    help="walks: how the next edge is drawn.  [default: exponential]",
)
@click.option("--max-nodes", type=int, metavar="N", help="events: the most entities in a pattern.  [default: 4]")
@click.option("--max-window", metavar="LENGTH", help="events: the longest window, such as 14d.  [default: 20 ticks]")
@click.option("--search", type=click.Choice(["creator", "levelwise"]), help="events.  [default: creator]")
@click.option("--rounds", type=int, metavar="N", help="events: of the creator.  [default: 25]")
@click.option("--samples", type=int, metavar="N", help="events: the bodies to score in each round.  [default: 250]")
@shared.seed
@shared.reading_facts
def command(**options: Any) -> None:
    """Learn rules from facts, and write them with their supports. From a benchmark folder, test is never used.

    \b
    plp learn facts.csv --kind horn -o rules.pl
    plp learn facts.csv --score rules.pl -o rescored.pl
    """
    from coalesce.errors import counted

    if not options["facts"]:
        raise click.UsageError("Give a file of facts.")
    if options["kind"] is None and options["score"] is None:
        raise click.UsageError("Say what to learn with --kind, or give rules to --score.")
    # For other commands these select among the rules that are read; here they are the learner's.
    thresholds = {name: options.pop(name) for name in ("confidence", "min_confidence", "min_support")}
    program = shared.load(options).learn(**shared.given(options | thresholds))
    if options["output"] != "-":
        click.echo(f"wrote {counted(len(program.rules), 'rule')} to {options['output']}", err=True)
