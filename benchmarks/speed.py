"""Against k-means-constrained and scikit-learn, on equal sizes."""

import multiprocessing
import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import pne
from benchmarks.measuring import header, median_time, row, timed
from benchmarks.workloads import equal_sizes, unequal_blobs
from pne.figures.style import axis, cluster_color, figure

# n, d, k, and how many of the peer's ten default starts are run.
_CASES = [(10_000, 16, 10, 10), (100_000, 16, 10, 1), (10_000, 16, 50, 10), (5_000, 1000, 10, 10)]
_SEEDS = 3


def _save_plot(labels: list[str], seconds: dict[str, list[float]], path: Path) -> None:
    import plotly.graph_objects as go

    from tests.browser.driving import chromium

    bars = [
        {
            "type": "bar",
            "name": name,
            "x": labels,
            "y": values,
            "showlegend": True,
            "texttemplate": "%{y:,.1f}",
            "textposition": "outside",
            "marker": {"color": cluster_color(index)},
        }
        for index, (name, values) in enumerate(seconds.items())
    ]
    made = figure(
        bars,
        yaxis=axis("seconds (log scale)", type="log", showgrid=True, dtick=1),
        width=820,
        height=380,
    )
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(go.Figure(made).to_html(config={"staticPlot": True}))
        page.locator(".plotly-graph-div").screenshot(path=path)


def peers(plot: Path | None) -> None:
    """`solve` at default effort. Ours is the median time and the worst cost of three seeds."""
    from k_means_constrained import KMeansConstrained
    from sklearn.cluster import KMeans

    header(
        "n",
        "d",
        "k",
        "pne",
        "Peer, 10 starts",
        "Speed-up",
        "Our cost against the peer's",
        "`KMeans(n_init=10)`",
    )
    labels = []
    seconds: dict[str, list[float]] = {
        "pne": [],
        "k-means-constrained": [],
        "scikit-learn, no constraint": [],
    }
    for n, d, k, starts in _CASES:
        points, _ = unequal_blobs(n, d, k)
        runs = [
            timed(partial(pne.solve, points, k, equal_sizes(n, k), seed=s)) for s in range(_SEEDS)
        ]
        ours, cost = statistics.median(t for t, _ in runs), max(run.cost for _, run in runs)
        peer = KMeansConstrained(k, size_min=n // k, size_max=n // k, n_init=starts, random_state=0)
        theirs = timed(partial(peer.fit, points))[0] * 10 / starts
        free = median_time(partial(KMeans(k, n_init=10, random_state=0).fit, points), 3)
        note = " (one start × 10)" * (starts == 1)
        row(
            f"{n:,}",
            f"{d:,}",
            k,
            f"{ours:.2f} s",
            f"{theirs:,.0f} s{note}",
            f"{theirs / ours:.1f}×",
            f"{cost / peer.inertia_ - 1:+.3%}",
            f"{free:.2f} s",
        )
        labels.append(f"n = {n:,}<br>d = {d:,}, k = {k}")
        for values, value in zip(seconds.values(), (ours, theirs, free), strict=True):
            values.append(value)
    if plot:
        _save_plot(labels, seconds, plot)


def partition() -> None:
    """One assignment from cold prices, with its duality gap as the proof of exactness."""
    from k_means_constrained.k_means_constrained_ import _labels_constrained

    n, k = 100_000, 10
    points, _ = unequal_blobs(n)
    centers = points[:k].copy()
    ours = partial(pne.partition, points, centers, equal_sizes(n, k))
    theirs = median_time(
        lambda: _labels_constrained(points, centers, n // k, n // k, np.zeros(n)), 3
    )
    result, seconds = ours(), median_time(ours, 9)
    assert result.prices is not None
    costs = ((points[:, None] - centers) ** 2).sum(axis=2)
    dual = (costs - result.prices).min(axis=1).sum() + result.prices.sum() * n / k
    header("`partition`, n = 100,000", "Peer's assignment step", "Speed-up", "Relative duality gap")
    row(
        f"{1000 * seconds:.0f} ms",
        f"{1000 * theirs:,.0f} ms",
        f"{theirs / seconds:.0f}×",
        f"{abs(result.cost / dual - 1):.0e}",
    )


def _alone(n: int) -> tuple[float, float]:
    pne.solve(unequal_blobs(200)[0], 10, equal_sizes(200, 10), effort="quick")
    points, _ = unequal_blobs(n)
    seconds = median_time(lambda: pne.solve(points, 10, equal_sizes(n, 10)).cost, 3)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def million() -> None:
    """Each size in a process of its own, so that the peak memory is its own."""
    header("n", "Time", "Peak memory of the process")
    for n in (100_000, 1_000_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
            seconds, gigabytes = pool.submit(_alone, n).result()
        row(f"{n:,}", f"{seconds:.2f} s", f"{gigabytes:.2f} GB")
