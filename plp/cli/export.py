from typing import Any

import click

from plp.cli import options as shared


@click.command(short_help="Write the temporalized rules for ProbLog, PSL or Markov logic.")
@shared.facts
@shared.rules
@click.option("-q", "--query", metavar="GOAL", help="Write this goal too, rewritten for its time option.")
@shared.time_options
@shared.evidence
@click.option("--to", type=click.Choice(["problog", "psl", "mln", "meteor"]), help="[default: problog]")
@click.option("-o", "--output", metavar="FILE", help="[default: standard output]")
@click.option("--coalescing-rules", is_flag=True, help="Add a rule for each relation that unites overlapping facts.")
@shared.semantics
@shared.self_join
@shared.depth
@shared.reading_facts
@shared.reading_rules
def command(**options: Any) -> None:
    """Write the temporalized rules, with the facts if any are given. ProbLog gives plp's numbers on the result."""
    from translators.output import write_text

    if (text := shared.load(options).export(**shared.given(options))) is not None:
        write_text(text, None)
