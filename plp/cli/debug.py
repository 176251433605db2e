import sys
from typing import Any

import click

from plp.cli import options as shared


@click.command(short_help="The most probable consistent graph, and why each other fact is not in it.")
@shared.facts
@shared.rules
@shared.evidence
@shared.table_output
@click.option("--kept", metavar="FILE", help="Write the facts that stay, with the input's extra columns.")
@click.option("--derived", metavar="FILE", help="Write the facts that the rules add to them.")
@click.option("--report", metavar="FILE.html", help="Write a page that draws each conflict on a timeline.")
@click.option("--backend", type=click.Choice(["plp", "psl"]), help="With psl, round the truth values of PSL instead.")
@click.option("--loss", type=click.Choice(["linear", "squared"]), help="PSL's loss.  [default: linear]")
@shared.semantics
@shared.depth
@shared.budget
@shared.memory
@shared.scheduler
@shared.reading_facts
@shared.reading_rules
def command(**options: Any) -> None:
    """List the facts that are not in the most probable world under the constraints and the evidence.

    \b
    plp debug facts.csv -r constraints.pl --kept clean.csv --report conflicts.html
    """
    from plp.debugging.outputs import check_distinct

    check_distinct({name: options[name] for name in ("output", "kept", "derived", "report")})
    write = shared.table_writer(options)
    diagnosis = shared.load(options).debug(**shared.given(options))
    write(diagnosis.removed)
    print(diagnosis.summary, file=sys.stderr)
