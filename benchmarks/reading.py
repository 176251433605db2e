"""Read and write a large fact table, beside pandas: python -m benchmarks.reading FACTS.parquet"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from translators.options import ReadOptions
from translators.output import write_table
from translators.reading import read


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def compare(task: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    plp, pandas = cpu_seconds(ours), cpu_seconds(theirs)
    print(f"{task}: {plp:.1f} CPU s, pandas {pandas:.1f}, ratio {plp / pandas:.2f}", flush=True)


def read_and_number(reader: Callable[[Path], pd.DataFrame], path: Path) -> None:
    """What pandas must do to get as far: the columns, and a number for each name."""
    frame = reader(path)
    pd.concat([frame["subject"], frame["object"]]).factorize()
    frame["relation"].factorize()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("facts", type=Path)
    frame = pd.read_parquet(parser.parse_args().facts)
    print(f"{len(frame):,} facts")
    peers = {
        "parquet": (frame.to_parquet, pd.read_parquet),
        "csv": (partial(frame.to_csv, index=False), pd.read_csv),
    }
    with tempfile.TemporaryDirectory() as scratch:
        for extension, (writer, reader) in peers.items():
            path = Path(scratch, f"facts.{extension}")
            compare(f"write {extension}", partial(write_table, frame, path), partial(writer, path))
            compare(f"read {extension}", partial(read, [path], ReadOptions()), partial(read_and_number, reader, path))


if __name__ == "__main__":
    main()
