"""Reading large text files, beside pandas. Each reading has a process of its own."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import header, row
from pne import limits

_ROWS = 1_000_000
# Linux's VmHWM is the peak since exec, where getrusage would count the parent's memory too.
_CHILD = """
import json, re, sys, time
import pandas as pd
from pne import InvalidInput, read_table

path, reader, options = sys.argv[1:]
start = time.process_time()
try:
    frame = read_table(path) if reader == "pne" else pd.read_csv(path, **json.loads(options))
    outcome = f"{len(frame):,} rows"
except InvalidInput:
    outcome = "refused"
seconds = time.process_time() - start
kilobytes = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(json.dumps([seconds, kilobytes / 1000, outcome]))
"""


def _measured(path: Path, reader: str, options: dict[str, str]) -> tuple[float, float, str]:
    command = [sys.executable, "-c", _CHILD, str(path), reader, json.dumps(options)]
    seconds, megabytes, outcome = json.loads(subprocess.check_output(command))
    return seconds, megabytes, outcome


def _files() -> Iterator[tuple[str, bytes, dict[str, str]]]:
    """Yield each file's description and bytes, and what pandas must be told to read it."""
    rng = np.random.default_rng(0)
    repeats = 10  # Writing a million distinct rows takes longer than all the readings.
    rows = _ROWS // repeats

    def text(frame: pd.DataFrame) -> bytes:
        titles, body = frame.to_csv(index=False).encode().split(b"\n", 1)
        return titles + b"\n" + body * repeats

    numbers = pd.DataFrame(rng.normal(size=(rows, 10)).round(6)).add_prefix("x")
    plain = text(numbers)
    yield "Ten number columns", plain, {}
    german = plain.replace(b",", b";").replace(b".", b",")
    yield "The same with decimal commas", german, {"sep": ";", "decimal": ","}
    mixed = numbers.iloc[:, :6].assign(
        id=np.arange(rows),
        name=[f"Müller, Shop {number}" for number in range(rows)],
        day="2024-05-17",
        sales=np.where(rng.random(rows) < 0.1, np.nan, rng.integers(1000, size=rows)),
    )
    yield "Ids, quoted names, dates and gaps", text(mixed), {}
    yield "Too many rows", b"x,y\n" + b"0.123456,-1.234567\n" * (limits.MAX_ROWS + 100_000), {}


def reading() -> None:
    """Print the CPU time and the peak memory of `pne.read_table` and `pandas.read_csv`."""
    header(
        "File", "MB", "Outcome", "pne, s", "pandas, s", "Ratio", "pne, MB", "pandas, MB", "Ratio"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for description, data, options in _files():
            path.write_bytes(data)
            seconds, megabytes, outcome = _measured(path, "pne", options)
            peer_seconds, peer_megabytes, _ = _measured(path, "pandas", options)
            row(
                description,
                f"{len(data) / 1e6:.0f}",
                outcome,
                f"{seconds:.2f}",
                f"{peer_seconds:.2f}",
                f"{seconds / peer_seconds:.1f}",
                f"{megabytes:.0f}",
                f"{peer_megabytes:.0f}",
                f"{megabytes / peer_megabytes:.2f}",
            )
