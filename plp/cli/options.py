"""The options that several commands share. Each has the name of the keyword that it becomes."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    import pandas as pd

    from plp.knowledge_base import KnowledgeBase

Command = TypeVar("Command", bound=Callable[..., Any])
Options = dict[str, Any]
POLICIES = click.Choice(["allen", "product", "exact"])


def group(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


facts = click.argument("facts", nargs=-1)
rules = click.option(
    "-r", "--rules", multiple=True, metavar="FILE", help="Rules, in plp's language or a miner's. Repeats."
)
evidence = click.option(
    "-e", "--evidence", multiple=True, metavar="GOAL", help="A goal that is known to hold. Repeats."
)
depth = click.option("--depth", type=int, metavar="N", help="Keep the proofs that nest at most N rules.")
seed = click.option("--seed", type=int, metavar="N", help="Seed for whatever is random.  [default: 0]")
budget = click.option("--budget", type=float, metavar="SECONDS", help="Time for the hard problems.  [default: 30]")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run independent parts on this Dask cluster.")
memory = click.option("--memory", metavar="SIZE", help="Such as 4GB. What does not fit goes to disk.")
self_join = click.option("--self-join", is_flag=True, help="Rewrite a one-atom goal as a join with itself.")

time_options = group(
    click.option("--at", metavar="T", help="The probability that the goal holds then."),
    click.option("--throughout", nargs=2, metavar="A B", help="... at every point from A to B."),
    click.option("--sometime", nargs=2, metavar="A B", help="... at one point or more from A to B."),
)
semantics = group(
    click.option(
        "--rule-choice",
        type=click.Choice(["instance", "binding"]),
        help="What a probabilistic rule chooses once for.  [default: instance]",
    ),
    click.option("--coalesce", type=POLICIES, help="Coalesce the facts first."),
    click.option("--horizon", nargs=2, metavar="A B", help="Cut a recursion through time, and the answers, there."),
)
reading_facts = group(
    click.option(
        "--granularity",
        type=click.Choice(["year", "month", "day"]),
        help="The timeline's unit.  [default: the finest date's]",
    ),
    click.option(
        "--timeline",
        type=click.Choice(["discrete", "dense"]),
        help="Dense has decimal times and open ends.  [default: as the files mean]",
    ),
    click.option("--default-probability", type=float, metavar="P", help="For rows without one.  [default: 1]"),
    click.option("--log-odds", is_flag=True, help="Read the probability column as weights."),
    click.option(
        "--open-ends",
        type=click.Choice(["open", "point"]),
        help="With point, a fact with one unknown endpoint is the other alone.",
    ),
    click.option("--strict", is_flag=True, help="Make a row that cannot be a fact an error."),
    click.option("--time-format", metavar="FORMAT", help="How times are written, such as YYYYMM or DD/MM/YYYY."),
    click.option("--columns", metavar="MAP", help="Which column is which, such as subject=who,object=club."),
    click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode."),
    click.option("--from", "from_", metavar="FORMAT", help="The input's format, where its content does not tell."),
)
reading_rules = group(
    click.option(
        "--confidence", metavar="MEASURE", help="Which of AMIE's measures is the probability.  [default: pca]"
    ),
    click.option("--min-confidence", type=float, metavar="P", help="Leave out the rules below it."),
    click.option("--min-support", type=int, metavar="N", help="Leave out the rules below it."),
    click.option("--top-rules", type=int, metavar="K", help="Keep the K most confident rules."),
)
table_output = group(
    click.option(
        "--format", type=click.Choice(["table", "csv", "json"]), help="[default: table, or by the extension of -o]"
    ),
    click.option("-o", "--output", metavar="FILE", help="Write to a .csv, .tsv, .json, .parquet or .xlsx file."),
)


def given(options: Options) -> Options:
    """Without the options that were not given, so that the API's defaults are the only ones."""
    return {name: value for name, value in options.items() if value is not None and value != () and value is not False}


def load(options: Options) -> "KnowledgeBase":
    """Takes the options that belong to the knowledge base out of `options`."""
    from plp.knowledge_base import KnowledgeBase

    if not (options.get("facts") or options.get("rules")):
        raise click.UsageError("Give a file of facts or of rules.")
    names = inspect.signature(KnowledgeBase).parameters
    return KnowledgeBase(**given({name: options.pop(name) for name in names if name in options}))


def table_writer(options: Options) -> Callable[["pd.DataFrame"], None]:
    """Takes `format` and `output` out of `options`, and refuses a wrong output before any work is done."""
    from translators.output import check_output, table_format, write_table

    output, format = options.pop("output"), options.pop("format")
    inputs = (*options.get("facts", ()), *options.get("rules", ()))
    table_format(output, format)
    if output is not None:
        check_output(output, inputs)
    return lambda table: write_table(table, output, format, inputs)
