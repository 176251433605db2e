"""From a user's file to text: compression, encodings, line ends and the limits on all of them."""

import codecs
import gzip
import io
import re
import sys
import zlib
from pathlib import Path

import numpy as np

from coalesce.arrays import Ints
from coalesce.errors import InputError, Place, notify

STDIN = "<stdin>"
MAX_LINE_BYTES = 1_000_000
# A gzip file may grow to the larger of these. Real tables grow about tenfold.
MAX_EXPANSION = 200
ALWAYS_EXPANDED_BYTES = 200_000_000

_MARKS = (  # UTF-32 first, as its mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BLOCK = 1 << 22


def load(path: str) -> bytes:
    """The content of a file, or of standard input for `-`, unpacked if it is gzip."""
    try:
        data = _standard_input() if path == "-" else Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("no such file", Place(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}", Place(path)) from None
    return _unpack(data, STDIN if path == "-" else path) if data.startswith(b"\x1f\x8b") else data


def _standard_input() -> bytes:
    if sys.stdin is None:
        raise OSError("standard input is closed")
    return sys.stdin.buffer.read() if hasattr(sys.stdin, "buffer") else sys.stdin.read().encode()


def largest_unpacked(data: bytes) -> int:
    return max(ALWAYS_EXPANDED_BYTES, MAX_EXPANSION * len(data))


def _unpack(data: bytes, name: str) -> bytes:
    limit = largest_unpacked(data)
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while block := stream.read(_BLOCK):
                if unpacked.tell() + unpacked.write(block) > limit:
                    raise InputError(f"it unpacks to over {MAX_EXPANSION} times its size: gunzip it first", Place(name))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut short ({error})", Place(name)) from None
    return unpacked.getvalue()


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding).decode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(f"--encoding: unknown encoding {encoding!r}; try cp1252, cp1251 or utf-16") from None


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> bytes:
    """The same text in UTF-8, without a byte-order mark. Line ends stay.

    `encoding` is for files that are neither marked nor UTF-8, so that it can serve one of several files.
    """
    if known := next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _wide_encoding(data):
        data = _recode(data, name, known)
    elif (bad := _first_invalid_byte(data)) is not None:
        data = _recode(data, name, encoding or _guess_code_page(data, name, bad))
    elif encoding and data.isascii():
        data = _recode(data, name, encoding) if codecs.lookup(encoding).name.startswith("iso2022") else data
    if data.startswith(codecs.BOM_UTF8):  # marked files that were joined with cat have a mark at each joint
        data = re.sub(rb"\A(?:\xef\xbb\xbf)+", b"", data).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return data.removesuffix(b"\x1a")  # the DOS end-of-file mark


def unix_text(utf8: bytes) -> str:
    """Text in which every line ends in a line feed. A character cut off at the end is dropped."""
    return utf8.decode(errors="ignore").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file, however it was saved."""
    return unix_text(to_utf8(load(str(path)), str(path), encoding))


def line_offsets(utf8: bytes) -> Ints:
    """Where each line begins, and last the size. A line ends after LF, CRLF or CR."""
    codes = np.frombuffer(utf8, np.uint8)
    ends = _positions(utf8, b"\n")
    if b"\r" in utf8:
        returns = _positions(utf8, b"\r")
        alone = returns[codes[np.minimum(returns + 1, len(codes) - 1)] != ord("\n")]
        ends = np.sort(np.concatenate([ends, alone])) if len(alone) else ends
    unfinished = [len(utf8)] if utf8 and utf8[-1:] not in b"\r\n" else []
    return np.concatenate([[0], ends + 1, np.array(unfinished, np.int64)])


def _positions(data: bytes, byte: bytes) -> Ints:
    codes = np.frombuffer(data, np.uint8)
    blocks = range(0, len(codes) + 1, _BLOCK)
    return np.concatenate([np.flatnonzero(codes[at : at + _BLOCK] == ord(byte)) + at for at in blocks])


def check_line_lengths(offsets: Ints, name: str) -> None:
    if len(long := np.flatnonzero(np.diff(offsets) > MAX_LINE_BYTES)):
        raise InputError(f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes", Place(name, long[0] + 1))


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: its digits and separators put zero bytes in every other place."""
    head = data[:4096]
    if head.count(0) * 16 < len(head) or len(head) < 4:
        return None
    quarter = len(head) // 4
    if head[3::4].count(0) == quarter and head[2::4].count(0) > 0.9 * quarter > head[::4].count(0):
        return "utf-32-le"
    if head[::4].count(0) >= quarter and head[1::4].count(0) > 0.9 * quarter > head[3::4].count(0):
        return "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < 4 or min(even, odd) * 8 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _first_invalid_byte(data: bytes) -> int | None:
    if data.isascii():
        return None
    at = 0
    while at < len(data):
        try:
            at += codecs.utf_8_decode(data[at : at + _BLOCK], "strict", at + _BLOCK >= len(data))[1]
        except UnicodeDecodeError as error:
            return at + error.start
    return None


def _recode(data: bytes, name: str, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
        place = Place(name, before.count("\n") + 1)
        raise InputError(f"this is not {encoding} text: name its encoding with --encoding", place) from None


def _guess_code_page(data: bytes, name: str, bad: int) -> str:
    """Windows-1252, with a notice, for what looks like Western text. Nothing marks a code page."""
    place = Place(name, max(data.count(b"\n", 0, bad), data.count(b"\r", 0, bad)) + 1)
    if re.search(rb"[\x00-\x08]", data[:4096]):
        raise InputError("this is neither text nor a format that plp reads", Place(name))
    sample = data[max(0, bad - _BLOCK) : bad + _BLOCK]
    if 2 * len(re.findall(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}", sample)) > len(
        runs := re.findall(rb"[\x80-\xff]+", sample)
    ):
        raise InputError(
            "this line is not UTF-8, though others seem to be: mend it, or name the code page with --encoding", place
        )
    # Western words have an accent here and there; other scripts consist of such bytes.
    if sum(len(run) for run in runs if len(run) > 3) * 4 > sum(map(len, runs)) or re.search(
        rb"[\x81\x8d\x8f\x90\x9d]", data
    ):
        raise InputError("this is not UTF-8: name its code page, as in --encoding cp1251 or --encoding cp932", place)
    before = re.split(rb"[\s,;\"]", data[max(0, bad - 20) : bad])[-1]
    word = (before + re.split(rb"[\s,;\"]", data[bad : bad + 20])[0]).decode("cp1252")
    notify(f"not UTF-8, so read as Windows-1252; if {word!r} is wrong, name the code page with --encoding", place)
    return "cp1252"
