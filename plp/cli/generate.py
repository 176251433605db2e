from typing import TYPE_CHECKING, Any

import click

from plp.cli import options as shared

if TYPE_CHECKING:
    from plp.generation.from_rules import Generated


@click.command(short_help="Make a test graph from rules, or a random program.")
@shared.rules
@click.option("--body-support", type=int, metavar="N", help="For the rules that state none.")
@click.option("--temporal", is_flag=True, help="Give the facts intervals and probabilities.")
@click.option("--noise", type=float, metavar="RATE", help="Add this share of facts that break the constraints.")
@click.option("--labels", metavar="FILE", help="Where to list those facts.  [default: NAME.labels.csv for NAME.csv]")
@click.option("--method", type=click.Choice(["search", "greedy", "climb"]), help="[default: search]")
@click.option(
    "--order", type=click.Choice(["subsumption", "random"]), help="Of the rules, for greedy.  [default: subsumption]"
)
@click.option("--start", type=click.Choice(["greedy", "supports", "random"]), help="For climb.  [default: greedy]")
@click.option(
    "--program", is_flag=True, help="Make random metric rules, and facts that make each fire. It takes no -r."
)
@click.option("--size", type=int, metavar="N", help="program: its rules.  [default: 10]")
@click.option("--facts", type=int, metavar="N", help="program: its facts.  [default: enough for each rule to fire]")
@click.option("--mix", metavar="KIND=WEIGHT,...", help="program: its kinds of rule.  [default: plain=1,operators=2]")
@click.option("--recursion", type=float, metavar="SHARE", help="program: rules that close a cycle.  [default: 0.2]")
@click.option("--infinite", is_flag=True, help="program: let its recursions run on in time for ever.")
@click.option("--uncertain", type=float, metavar="SHARE", help="program: facts with a probability.  [default: 0]")
@shared.seed
@click.option(
    "--format", type=click.Choice(["table", "csv", "json", "meteor"]), help="[default: csv, or by the extension of -o]"
)
@click.option("-o", "--output", metavar="FILE", help="Write the facts to a .csv, .tsv, .json, .parquet or .xlsx file.")
def command(**options: Any) -> None:
    """Make a graph in which Horn rules have given confidences and body supports. The result depends on the seed alone.

    \b
    plp generate -r rules.pl --temporal --noise 0.1 -o facts.csv
    plp generate --program --size 20 --mix operators=3,aggregates=1 -o bench.csv
    """
    from plp.generation.api import generate

    if options["program"]:
        _program(shared.given(options | {"output": options["output"] or "-"}))
        return
    if not options["rules"]:
        raise click.UsageError("Give the rules with -r, or ask for a --program.")
    if options["output"] is None:
        if options["noise"] and options["labels"] is None:
            raise click.UsageError("With --noise, give -o or --labels, so that the labels have a file.")
        # A graph is made to be read by programs.
        options |= {"output": "-", "format": options["format"] or "csv"}
    click.echo(_account(generate(**shared.given(options))), err=True)


def _program(options: dict[str, Any]) -> None:
    from coalesce.errors import counted
    from plp.generation.api import generate
    from plp.generation.programs.api import rules_path

    made = generate(**options)
    beside = rules_path(options["output"], options.get("format"))
    rules = counted(len(made.kinds), "rule") + (f" in {beside}" if beside else "")
    cycles = f"{made.kinds['closes_cycle'].sum()} closing a cycle"
    click.echo(f"{rules}, {cycles}; {counted(len(made.facts), 'fact')}", err=True)


def _account(made: "Generated") -> str:
    from coalesce.errors import counted

    lines = [f"{'body support':>17}  {'support':>17}  {'confidence':>15}  rule (achieved / target)"]
    lines += [
        f"{f'{row.body_support} / {row.target_body_support}':>17}  {f'{row.support} / {row.target_support}':>17}"
        f"    {row.confidence:.3f} / {row.target_confidence:.3f}  {row.rule}"
        for row in made.supports.itertuples()
    ]
    wrong = f", {len(made.labels):,} of them planted errors" if len(made.labels) else ""
    return "\n".join(
        [*(lines if len(lines) > 1 else []), f"loss {made.loss:.4g}; {counted(len(made.facts), 'fact')}{wrong}"]
    )
