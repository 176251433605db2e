"""Names match exactly, so two that only look the same deserve a word."""

import unicodedata

import pyarrow as pa
import pyarrow.compute as pc

from coalesce.errors import Place, notify
from translators.facts.cells import TEXT

# What copying from a web page, a Mac or a fixed-width export does to a name.
_SUSPECT = r"[\p{Mn}\x00\x{a0}\x{ad}\x{2000}-\x{200b}\x{2018}\x{2019}\x{202f}\x{feff}\x{ff01}-\x{ff5e}]|^\s|\s$"
_INVISIBLE = dict.fromkeys([0, 0xAD, 0x200B, 0xFEFF], "") | dict.fromkeys([0x2018, 0x2019], "'")


def warn_of_lookalikes(names: pa.Array, file: str) -> None:
    suspects = names.filter(pc.match_substring_regex(names, _SUSPECT)).to_pylist()
    usual = {unicodedata.normalize("NFKC", name).translate(_INVISIBLE).strip(): name for name in suspects}
    usual = {plain: name for plain, name in usual.items() if plain != name}
    if usual and (twins := names.filter(pc.is_in(names, pa.array(list(usual), TEXT))).to_pylist()):
        more = f" (and {len(twins) - 1:,} more pairs)" if len(twins) > 1 else ""
        notify(f"{twins[0]!a} and {usual[twins[0]]!a} look alike, but are different names{more}", Place(file))
