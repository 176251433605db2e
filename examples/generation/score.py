"""How well `plp debug` found the planted errors: python score.py REMOVED.csv LABELS.csv"""

import sys

import pandas as pd

FACT = ["subject", "relation", "object", "begin", "end"]

removed, planted = (pd.read_csv(path, dtype=str)[FACT] for path in sys.argv[1:3])
found = len(removed.merge(planted))
print(f"removed {len(removed)}, planted {len(planted)}, found {found}")
print(f"F1 {2 * found / max(len(removed) + len(planted), 1):.2f}")
