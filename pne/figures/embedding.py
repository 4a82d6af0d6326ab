"""UMAP embeddings, computed one at a time in one long-lived worker process, and cached."""

import atexit
import hashlib
import queue
import subprocess
import sys
import threading
from collections import OrderedDict
from concurrent.futures import Future
from pathlib import Path

import numpy as np

from pne.arrays import Floats
from pne.figures.umap_worker import receive, send

Embedding = tuple[Floats, float]

FEWEST_POINTS = 10
_MOST_CACHED = 16


def can_embed(points: Floats) -> bool:
    """Whether there are enough distinct points for neighbourhoods to mean anything."""
    return (
        len(np.unique(points @ np.random.default_rng(0).random(points.shape[1]))) >= FEWEST_POINTS
    )


class Embedder:
    """Hands out futures. A dead worker fails its future, and the next request starts another."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._futures: OrderedDict[str, Future[Embedding]] = OrderedDict()
        self._waiting: queue.SimpleQueue[tuple[Future[Embedding], Floats, int]] = (
            queue.SimpleQueue()
        )
        self._lock = threading.Lock()
        threading.Thread(target=self._serve, daemon=True).start()
        atexit.register(self.stop)

    def request(self, points: Floats, dimensions: int, *, retry: bool = False) -> Future[Embedding]:
        """Return the embedding's future at once. With `retry`, a failed one is started again."""
        key = hashlib.sha256(
            points.tobytes() + repr((points.shape, dimensions)).encode()
        ).hexdigest()
        with self._lock:
            future = self._futures.pop(key, None)
            if future is None or (retry and future.done() and future.exception()):
                future = Future()
                self._waiting.put((future, points, dimensions))
            self._futures[key] = future
            while len(self._futures) > _MOST_CACHED:
                self._futures.popitem(last=False)[1].cancel()
        return future

    def stop(self) -> None:
        """End the worker, if there is one."""
        process, self.process = self.process, None
        if process:
            process.kill()
            process.wait()

    def _serve(self) -> None:
        while True:
            future, points, dimensions = self._waiting.get()
            if not future.set_running_or_notify_cancel():
                continue
            try:
                if self.process is None or self.process.poll() is not None:
                    self.process = subprocess.Popen(
                        [sys.executable, "-m", "pne.figures.umap_worker"],
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        cwd=Path(__file__).resolve().parents[2],
                    )
                requests, replies = self.process.stdin, self.process.stdout
                assert requests is not None
                assert replies is not None
                send(requests, points, dimensions)
                future.set_result(receive(replies))
            except (OSError, EOFError):
                self.stop()
                future.set_exception(RuntimeError("The UMAP process stopped before it finished."))
