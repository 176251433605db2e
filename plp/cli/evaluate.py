from typing import Any

import click

from plp.cli import options as shared
from plp.cli.forecast import applying_rules


@click.command(short_help="How well rules forecast on a benchmark.")
@click.argument("facts", metavar="FOLDER", callback=lambda _context, _parameter, folder: (folder,))
@shared.rules
@click.option(
    "--ties", type=click.Choice(["average", "best", "worst"]), help="The rank of a tied answer.  [default: average]"
)
@click.option("--split", type=click.Choice(["test", "valid"]), help="The facts to ask for.  [default: test]")
@applying_rules
@shared.table_output
def command(**options: Any) -> None:
    """Time-aware filtered MRR and hits, from both sides of each fact of a folder with train, valid and test files.

    \b
    plp evaluate icews14 -r rules.pl
    """
    from plp.forecasting.api import evaluate

    if not options["rules"]:
        raise click.UsageError("Give the rules to evaluate with -r.")
    write = shared.table_writer(options)
    [folder] = options.pop("facts")
    write(evaluate(folder, **shared.given(options)))
