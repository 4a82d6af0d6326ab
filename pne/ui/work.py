"""Results that a tab keeps, and long computations with progress and a cancel button."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future, wait
from typing import Generic, TypeVar, cast

import streamlit as st

from pne.peeling.instance import Progress
from pne.ui.state import tab

_Result = TypeVar("_Result")

# The most that a tab keeps of each kind of result, which is a key's first item.
_KEPT = {"run": 6, "prepared": 2, "comparison": 2, "picture": 12}
_KEPT_OTHERWISE = 3
_QUIET_SECONDS = 0.25


def keep(key: tuple[Hashable, ...], value: _Result) -> _Result:
    """Store a result as the newest of its kind, dropping the oldest."""
    cache = tab().cache
    cache[key] = value
    cache.move_to_end(key)
    for old in [other for other in cache if other[0] == key[0]][
        : -_KEPT.get(str(key[0]), _KEPT_OTHERWISE)
    ]:
        cache.pop(old, None)
    return value


def remembered(key: tuple[Hashable, ...], compute: Callable[[], _Result]) -> _Result:
    """Return the kept result, computing it first if there is none."""
    cache = tab().cache
    return keep(key, cast(_Result, cache[key]) if key in cache else compute())


class Job(Generic[_Result]):
    """A computation on its own thread, so that clicks neither repeat it nor lose its result."""

    def __init__(self, compute: Callable[[Progress], _Result]) -> None:
        self.future: Future[_Result] = Future()
        self.fraction, self.stage, self.cancelled = 0.0, "Starting", False
        threading.Thread(target=self._run, args=(compute,), daemon=True).start()

    def _run(self, compute: Callable[[Progress], _Result]) -> None:
        try:
            self.future.set_result(compute(self._report))
        except Exception as error:  # Raised again on the page that waits for it.
            self.future.set_exception(error)

    def _report(self, fraction: float, stage: str) -> None:
        if self.cancelled:
            raise CancelledError
        self.fraction, self.stage = fraction, stage

    def cancel(self) -> None:
        """Stop at the next report of progress."""
        self.cancelled = True


def drop_jobs(kind: str, keeping: Hashable = None) -> None:
    """Cancel the jobs of one kind, which nobody is waiting for any more."""
    jobs = tab().jobs
    for key in [key for key in jobs if key[0] == kind and key != keeping]:
        jobs.pop(key).cancel()


def _watch(job: Job[_Result], label: str) -> None:
    place, waited = st.empty(), 0.0
    with place.container():
        bar = st.progress(0.0, label)
        st.button("Cancel", key=f"cancel-{label}", on_click=job.cancel)
    while not wait([job.future], 0.1).done:
        waited += 0.1
        compiling = waited > 2 and job.fraction < 0.05
        hint = " The first run after installing also compiles the solver." * compiling
        bar.progress(job.fraction, f"{label}. {job.stage} ({waited:.0f} s).{hint}")
    place.empty()


def awaited(
    key: tuple[Hashable, ...], label: str, compute: Callable[[Progress], _Result]
) -> _Result:
    """As `remembered`, for long work. The page shows its progress, and stops if it is cancelled."""
    state = tab()
    if key not in state.cache:
        drop_jobs(str(key[0]), keeping=key)
        if key not in state.jobs:
            state.jobs[key] = Job(compute)
        job = state.jobs[key]
        if job.cancelled:
            st.info("Cancelled. Your data and settings are as you left them.")
            st.button("Start again", type="primary", on_click=state.jobs.pop, args=(key, None))
            st.stop()
        if not wait([job.future], _QUIET_SECONDS).done:
            _watch(job, label)
        try:
            return keep(key, cast(_Result, job.future.result()))
        finally:
            state.jobs.pop(key, None)
    return keep(key, cast(_Result, state.cache[key]))
