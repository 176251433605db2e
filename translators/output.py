"""Writing results: whole or not at all, and never over an input."""

import contextlib
import gzip
import io
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from coalesce.errors import InputError, Place

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

PathName = str | os.PathLike[str]

FORMATS = ("table", "csv", "json")
_TEXT_EXTENSIONS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".txt": "table",
}
_EXTENSIONS = {**_TEXT_EXTENSIONS, ".parquet": "parquet", ".xlsx": "xlsx"}
_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}


def check_output(path: PathName, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the inputs. Inputs that are not paths are ignored."""
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    if os.path.isdir(name) or name.endswith(os.sep):
        raise InputError("this is a folder: name a file to write", Place(name))
    if _is_stream(name):
        return
    if source := _input_at(name, inputs):
        raise InputError(f"the output would overwrite the input {source}: choose another name", Place(name))
    target = Path(os.path.realpath(name))
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write it: there is no folder {Path(name).parent}", Place(name))
    if not os.access(target.parent, os.W_OK | os.X_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise InputError("cannot write it: permission denied", Place(name))


def stem_of(path: PathName) -> str | None:
    """For naming a file beside this one: its name without the extension. None for a device or a pipe."""
    name = os.fspath(path)
    return None if _is_stream(name) else os.path.splitext(name.removesuffix(".gz"))[0]


def _is_stream(name: str) -> bool:
    """Whether this is a device or a pipe, which takes bytes and must not be replaced."""
    return name in _STREAMS or (os.path.exists(name) and not os.path.isfile(name))


def _input_at(name: str, inputs: Iterable[object]) -> str | None:
    if not os.path.exists(name):
        return None
    for source in (os.fspath(source) for source in inputs if isinstance(source, str | os.PathLike)):
        with contextlib.suppress(OSError, ValueError):
            if source == "-":
                if os.path.samestat(os.fstat(0), os.stat(name)):
                    return "on standard input"
                continue
            for file in _files_read(Path(source)):
                if file.exists() and os.path.samefile(file, name):
                    return str(file)
    return None


def _files_read(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    from translators.facts.folders import files_of

    # Results saved in a benchmark's folder can be saved there again.
    return files_of(source) or list(source.iterdir())


@contextlib.contextmanager
def atomic_path(path: PathName, inputs: Iterable[object] = ()) -> Iterator[Path]:
    """A temporary file that takes the place of `path` if the block succeeds, and is removed if not."""
    check_output(path, inputs)
    name = os.fspath(path)
    stream = _is_stream(name)
    target = Path(os.path.realpath(name))
    temporary = Path(tempfile.gettempdir() if stream else target.parent) / (
        f".plp-{os.urandom(8).hex()}{Path(name).suffix[:16]}"
    )
    try:
        temporary.touch(0o600 if stream or target.exists() else 0o666, exist_ok=False)
        yield temporary
        if stream:
            _copy_to_stream(temporary, name)
        else:
            _replace(temporary, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror or error}", Place(name)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _replace(temporary: Path, target: Path) -> None:
    with temporary.open("rb+") as written:
        os.fsync(written.fileno())
    if target.exists():
        temporary.chmod(stat.S_IMODE(target.stat().st_mode))
    temporary.replace(target)


def _copy_to_stream(temporary: Path, name: str) -> None:
    with temporary.open("rb") as source:
        if name in _STREAMS:
            _print(iter(lambda: source.read(1 << 20), b""), _STREAMS[name])
        else:
            with open(name, "wb") as sink:
                shutil.copyfileobj(source, sink)


def _print(blocks: Iterable[bytes], descriptor: int = 1) -> None:
    stream = sys.stdout if descriptor == 1 else sys.stderr
    try:
        stream.flush()
        if hasattr(stream, "buffer"):
            stream.buffer.writelines(blocks)
        else:  # a notebook's stream takes only text
            stream.write(b"".join(blocks).decode(errors="replace"))
        stream.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write the output: {error.strerror or error}") from None


def _write_blocks(blocks: Iterable[bytes], path: PathName | None, inputs: Iterable[object]) -> None:
    if path is None:
        _print(blocks)
        return
    with atomic_path(path, inputs) as temporary, contextlib.ExitStack() as stack:
        sink: io.BufferedIOBase = stack.enter_context(temporary.open("wb"))
        if os.fspath(path).lower().endswith(".gz"):
            sink = stack.enter_context(gzip.GzipFile("", "wb", compresslevel=3, fileobj=sink, mtime=0))
        sink.writelines(blocks)


def write_text(text: str, path: PathName | None, inputs: Iterable[object] = ()) -> None:
    """Write UTF-8 text, to standard output if there is no path. A name that ends in .gz is compressed."""
    _write_blocks([text.encode(errors="backslashreplace")], path, inputs)


def table_format(path: PathName | None, format: str | None = None) -> str:
    """The format that `write_table` will use. Call it before long work, to refuse a wrong name early."""
    if format is not None and format not in FORMATS:
        raise InputError(f"--format: choose from {', '.join(FORMATS)}, not {format!r}")
    if path is None or (_is_stream(os.fspath(path)) and Path(path).suffix.lower() not in _EXTENSIONS):
        return format or "table"
    name = os.fspath(path).lower()
    extension = os.path.splitext(name.removesuffix(".gz"))[1]
    implied = (_TEXT_EXTENSIONS if name.endswith(".gz") else _EXTENSIONS).get(extension)
    if implied is None and format is None and extension:
        known = ", ".join(_EXTENSIONS)
        raise InputError(
            f"cannot tell the format from this name: end it in {known}, or give --format", Place(str(path))
        )
    if implied in ("parquet", "xlsx") and format:
        raise InputError(f"--format {format} cannot be written to a {extension} file", Place(str(path)))
    if (format, implied) in (("csv", "tsv"), ("json", "jsonl")):
        format = None
    return format or implied or "csv"


def write_table(
    table: "pa.Table | pd.DataFrame",
    path: PathName | None = None,
    format: str | None = None,
    inputs: Iterable[object] = (),
) -> None:
    """Write a result, to standard output if there is no path."""
    from translators.facts import writers

    chosen = table_format(path, format)
    columns = writers.columns_to_write(table, chosen)
    if path is not None and chosen in writers.FILE_WRITERS:
        with atomic_path(path, inputs) as temporary:
            writers.FILE_WRITERS[chosen](columns, temporary)
    else:
        _write_blocks(writers.TEXT_WRITERS[chosen](columns), path, inputs)
