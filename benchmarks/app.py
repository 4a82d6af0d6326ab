"""What a user waits for, in Chromium."""

import statistics
import tempfile
import time

import numpy as np

from benchmarks.measuring import header, row, timed
from pne.figures.projection.embedding import Embedder
from tests.browser.driving import PROJECTOR, chromium, served, settle, step_to

# Long enough for the app to have warmed the solver and UMAP, once both are compiled.
_IDLE_MS = 20_000

# The second animation frame begins once the first has been painted.
_CLICK_TO_PAINT = """async () => {
    const player = document.querySelector('.pne-player'), next = player.querySelector('.pne-next');
    const frame = () => new Promise(requestAnimationFrame), times = [];
    while (!next.disabled) {
        await new Promise((done) => setTimeout(done, 600));
        const before = player.dataset.drawn, start = performance.now();
        next.click();
        do await frame(); while (player.dataset.drawn === before);
        await frame();
        times.push(performance.now() - start);
    }
    return times;
}"""

# Moves a handle on every frame of the screen, and counts the frames in which the marks move.
_DRAWINGS_PER_SECOND = """async () => {
    const handle = document.querySelector('.pne-handle'), box = handle.getBoundingClientRect();
    const start = performance.now();
    let drawings = 0;
    const marks = () => [...document.querySelectorAll('.scatterlayer .point')].map(
        (mark) => mark.getAttribute('transform')).join();
    while (performance.now() - start < 3000) {
        const clientX = box.x + (performance.now() - start) / 20;
        const before = marks();
        handle.dispatchEvent(new PointerEvent('pointermove', { clientX, clientY: box.y }));
        await new Promise(requestAnimationFrame);
        if (marks() !== before) drawings++;
    }
    return drawings / 3;
}"""
_MOVE_TO_VERDICT = """async () => {
    const handle = document.querySelector('.pne-handle'), times = [];
    const verdict = () => document.querySelector('.pne-aside').textContent;
    for (let move = 0; move < 15; move++) {
        const before = verdict(), start = performance.now();
        handle.dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowRight' }));
        do await new Promise(requestAnimationFrame); while (verdict() === before);
        times.push(performance.now() - start);
    }
    return times;
}"""


def _first_picture(**environment: str) -> tuple[float, float]:
    """Return the seconds to the picture from the command, and from when the server listens."""
    with chromium() as browser:
        page = browser.new_page(viewport=PROJECTOR)
        start = time.perf_counter()
        with served(**environment) as (url, _):
            listening = time.perf_counter()
            page.goto(url, wait_until="commit")
            page.wait_for_function("document.querySelector('.pne-poster')", polling=50)
            return time.perf_counter() - start, time.perf_counter() - listening


def _first_pictures() -> None:
    header("First picture", "After the server starts listening", "After the command")
    with tempfile.TemporaryDirectory() as empty:
        cold = [_first_picture(NUMBA_CACHE_DIR=f"{empty}/{run}") for run in range(3)]
    warm = [_first_picture() for _ in range(3)]
    for title, runs in (("Nothing compiled", cold), ("Compiled", warm)):
        total, waited = map(statistics.median, zip(*runs, strict=True))
        row(title, f"{waited:.1f} s", f"{total:.1f} s")


def _interactions() -> None:
    with served() as (url, _), chromium() as browser:
        page = browser.new_page(viewport=PROJECTOR)
        page.goto(url)
        page.wait_for_timeout(_IDLE_MS)

        def visit(path: str) -> None:
            page.goto(f"{url}/{path}")
            settle(page)

        def report(title: str, script: str) -> None:
            times = page.evaluate(script)
            row(title, f"{statistics.median(times):.0f} ms", f"{max(times):.0f} ms")

        header("One step on Peel, click to paint", "Median", "Slowest")
        for title, query in (
            ("The opening example", "data=states"),
            ("n = 2,000", "data=generated&n=2000&blobs=5&k=5"),
            ("n = 100,000", "data=generated&n=100000&blobs=5&k=5"),
            ("Digits in UMAP", "data=digits"),
        ):
            visit(f"peel?{query}")
            report(title, _CLICK_TO_PAINT)
        header("Moving your own centre, to its cost", "Median", "Slowest")
        for name in ("states", "depots"):
            visit(f"peel?data={name}")
            step_to(page, "Score the grid")
            report(name, _MOVE_TO_VERDICT)
        header("Dragging in the lesson", "Frames a second")
        for figure in ("2", "3", "4"):
            visit(f"lemma?figure={figure}")
            page.locator(".pne-handle").first.hover()
            page.mouse.down()
            row(f"figure={figure}", f"{page.evaluate(_DRAWINGS_PER_SECOND):.0f}")
            page.mouse.up()


def _embeddings() -> None:
    rng = np.random.default_rng(0)
    embedder = Embedder()

    def seconds(n: int) -> float:
        points = rng.normal(size=(n, 30))
        centers = 4 * rng.normal(size=(8, 30))
        points += centers[rng.integers(len(centers), size=n)]
        return timed(lambda: embedder.request(points, 2).result())[0]

    header("UMAP of 30 columns", "Time")
    row("Starting the worker", f"{seconds(60):.1f} s")
    for n in (2000, 3200):
        row(f"{n:,} rows, warm worker", f"{statistics.median(seconds(n) for _ in range(3)):.1f} s")
    embedder.stop()


def app() -> None:
    """The first picture, in a browser with an empty cache; steps and drags; and UMAP."""
    _first_pictures()
    _interactions()
    _embeddings()
