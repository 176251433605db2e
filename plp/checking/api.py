"""`check`. Z3 is imported only once it is called."""

from typing import TYPE_CHECKING, Any

from coalesce.errors import InputError
from coalesce.timeline import UNITS
from plp.arguments import check_choice, check_number
from plp.progress import progress

if TYPE_CHECKING:
    import pandas as pd

HEADS = ("throughout", "sometime")


def check(
    rules: Any, *, heads: str = "throughout", budget: float = 10, granularity: str | None = None
) -> "pd.DataFrame":
    """A first row on whether the rules are satisfiable, then one for each on whether the others imply it.

    `rules` is a path, the result of `parse_rules`, or a list of those. `budget` is the seconds for each question.
    The columns are `place`, `rule`, `verdict`, `reason`, `facts` (a witness or a counter-example) and `lacks`.
    """
    import pandas as pd

    from plp.checking.questions import Questions
    from plp.checking.statements import statements_of
    from plp.checking.values import Values
    from plp.checking.verdicts import COLUMNS, Reporter
    from plp.inputs import Inputs
    from translators.options import ReadOptions

    check_choice("heads", heads, HEADS)
    check_choice("granularity", granularity, UNITS)
    check_number("budget", budget, 0)
    given = Inputs.load(None, rules, ReadOptions(), None)
    if given.tables:
        raise InputError("check takes files of rules, and this is a table of facts; plp debug checks facts")
    statements, lowered = statements_of(given.program, granularity, sometime=heads == "sometime")
    values = Values()
    questions, reporter = Questions(statements, lowered, values, budget), Reporter(lowered, values, budget)
    with progress("Checking", len(statements) + 1) as advance:
        rows = [reporter.of_all(questions.all_fire(), len(statements))]
        for statement in statements:
            advance(1)
            rows.append(reporter.of_one(questions.fails(statement), statement))
    return pd.DataFrame(rows, columns=list(COLUMNS))
