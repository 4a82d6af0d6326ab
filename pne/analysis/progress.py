"""One progress bar over several solves."""

from pne.interrupts import Progress


def share_of(progress: Progress | None, done: int, total: int, noun: str) -> Progress:
    """Return the callback for the solve that follows `done` others."""

    def report(fraction: float, _: str) -> None:
        if progress:
            progress((done + fraction) / total, f"{noun} {done + 1} of {total}")

    return report
