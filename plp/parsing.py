"""Rules from a string."""

from coalesce.errors import InputError
from rewriting.model import Program
from translators.options import ReadOptions
from translators.rules.reading import read_rules, recognise


def parse_rules(text: str) -> Program:
    """Rules, facts, queries and evidence, in plp's language or a miner's. Pass the result to a KnowledgeBase."""
    if not isinstance(text, str):
        raise InputError(f"parse_rules takes text, not {type(text).__name__}")
    return read_rules(text, "<rules>", recognise(text) or "problog", ReadOptions(), None)
