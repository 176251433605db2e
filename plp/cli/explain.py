from typing import Any

import click

from plp.cli import options as shared


@click.command(short_help="Why an answer holds, and which facts matter.")
@shared.facts
@shared.rules
@click.option("-q", "--query", metavar="GOAL", required=True, help="The goal.")
@shared.time_options
@shared.evidence
@click.option("--top", type=int, metavar="K", help="Explain the K most probable answers.  [default: 5]")
@click.option("--proofs", type=int, metavar="K", help="Show so many proofs of each.  [default: 3]")
@shared.table_output
@shared.semantics
@shared.depth
@shared.budget
@shared.seed
@shared.memory
@shared.reading_facts
@shared.reading_rules
def command(**options: Any) -> None:
    """The most probable proofs of each answer, and the facts ranked by how much it would change without each.

    As CSV, JSON or another table, the result is the ranking of the facts.
    """
    from translators.output import table_format, write_text

    output, inputs = options["output"], (*options["facts"], *options["rules"])
    as_text = table_format(output, options["format"]) == "table"
    write = shared.table_writer(options)
    explanation = shared.load(options).explain(**shared.given(options))
    if as_text:
        write_text(f"{explanation}\n", output, inputs)
    else:
        write(explanation.facts)
