"""ProbLog programs that leave our fragment, handed to ProbLog whole."""

import pandas as pd

from plp.inputs import Inputs
from plp.querying import Request
from rewriting.model import OutsideFragmentError


def answer_foreign(
    inputs: Inputs, request: Request, cause: OutsideFragmentError, *, allow_imports: bool
) -> pd.DataFrame:
    raise cause
