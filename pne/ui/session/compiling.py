"""Whether numba is compiling right now. Loading a kernel from its cache does not count."""

from numba.core import event

_under_way: set[int] = set()


class _Watcher(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: event.Event) -> None:
        _under_way.add(id(compilation.data["dispatcher"]))

    def on_end(self, compilation: event.Event) -> None:
        _under_way.discard(id(compilation.data["dispatcher"]))


event.register("numba:compile", _Watcher())


def is_compiling() -> bool:
    """Whether any thread is compiling. numba has one lock, so all others then wait for it."""
    return bool(_under_way)
