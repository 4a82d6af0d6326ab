"""Equal sizes against Balanced k-Means Revisited (de Maeyer, Sieranoja and Fränti, 2023)."""

import re
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import pne
from benchmarks.measuring import header, row, timed
from benchmarks.workloads import equal_sizes, unequal_blobs
from pne.arrays import Floats
from pne.core.budget import Effort

_SETS_AT_OWN_K = {"s1": 15, "s2": 15, "s3": 15, "s4": 15, "a1": 20, "a2": 35, "a3": 50}
_SETS = [*_SETS_AT_OWN_K.items(), ("s1", 100), ("a3", 100)]
_SEEDS = range(5)


def _peer(program: Path, points: Floats, k: int) -> list[tuple[float, float]]:
    """Return each seed's time, as the program reports it without its input and output, and cost."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/points", points)
        files = ["-i", f"{folder}/points", "-o", f"{folder}/labels", "-c", f"{folder}/centres"]
        for seed in _SEEDS:
            command = [str(program), "-k", str(k), "--seed", str(seed + 1), *files]
            printed = subprocess.check_output(command, text=True)
            labels = np.loadtxt(f"{folder}/labels", dtype=np.int64)
            clusters = (points[labels == label] for label in np.unique(labels))
            cost = sum(float(members.var(axis=0).sum()) * len(members) for members in clusters)
            seconds = float(re.findall(r"time=(\S+)", printed)[0])
            runs.append((seconds, cost))
    return runs


def _ours(points: Floats, k: int, effort: Effort) -> tuple[float, float]:
    solve = partial(pne.solve, points, k, equal_sizes(len(points), k), effort=effort)
    runs = [timed(partial(solve, seed=seed)) for seed in _SEEDS]
    seconds = statistics.median(seconds for seconds, _ in runs)
    return seconds, statistics.median(solution.cost for _, solution in runs)


def balanced(program: Path) -> None:
    """Medians of five seeds. The S and A sets are in `datasets`, beside the peer's program."""
    cases = [
        (name.upper(), np.loadtxt(program.with_name("datasets") / f"{name}.txt"), k)
        for name, k in _SETS
    ]
    cases += [("Blobs, d = 16", unequal_blobs(10_000, 16, k)[0], k) for k in (10, 50)]
    header(
        "Data",
        "n",
        "k",
        "Peer",
        "`quick`",
        "Cost against its median",
        "Default",
        "Against its best",
    )
    for name, points, k in cases:
        times, costs = zip(*_peer(program, points, k), strict=True)
        quick_seconds, quick_cost = _ours(points, k, "quick")
        seconds, cost = _ours(points, k, "normal")
        row(
            name,
            f"{len(points):,}",
            k,
            f"{statistics.median(times):.3f} s",
            f"{quick_seconds:.3f} s",
            f"{quick_cost / statistics.median(costs) - 1:+z.3%}",
            f"{seconds:.3f} s",
            f"{cost / min(costs) - 1:+z.3%}",
        )
