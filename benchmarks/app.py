"""What a user waits for, in Chromium."""

import statistics
import tempfile
import time

from benchmarks.measuring import header, row
from tests.browser.driving import PROJECTOR, chromium, served, settle

# The second animation frame begins once the first has been painted.
_CLICK_TO_PAINT = """async () => {
    const player = document.querySelector('.pne-player'), next = player.querySelector('.pne-next');
    const frame = () => new Promise(requestAnimationFrame), times = [];
    while (!next.disabled) {
        await new Promise((done) => setTimeout(done, 100));
        const before = player.dataset.drawn, start = performance.now();
        next.click();
        do await frame(); while (player.dataset.drawn === before);
        await frame();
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


def app() -> None:
    """The first picture, in a browser with an empty cache; and each step of the peeling."""
    header("First picture", "After the server starts listening", "After the command")
    with tempfile.TemporaryDirectory() as empty:
        cold = [_first_picture(NUMBA_CACHE_DIR=f"{empty}/{run}") for run in range(3)]
    for title, runs in (
        ("Nothing compiled", cold),
        ("Compiled", [_first_picture() for _ in range(3)]),
    ):
        total, waited = map(statistics.median, zip(*runs, strict=True))
        row(title, f"{waited:.1f} s", f"{total:.1f} s")
    header("One step on Peel, click to paint", "Median", "Slowest")
    with served() as (url, _), chromium() as browser:
        for n in (2000, 100_000):
            page = browser.new_page(viewport=PROJECTOR)
            page.goto(f"{url}/peel?data=generated&n={n}&blobs=5&k=5")
            settle(page)
            times = page.evaluate(_CLICK_TO_PAINT)
            row(f"n = {n:,}", f"{statistics.median(times):.0f} ms", f"{max(times):.0f} ms")
            page.close()
