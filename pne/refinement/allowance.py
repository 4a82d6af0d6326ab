"""Limits on work that are counted in Partition calls, not in seconds, so that a seed repeats."""

from pne.core.instance import Instance


class Allowance:
    """The work that one part of a search may do, from now on."""

    def __init__(self, instance: Instance, calls: float) -> None:
        self.meter = instance.meter
        self.calls = calls
        self.begun = self.meter.work

    @property
    def used(self) -> float:
        """The work done since it began."""
        return self.meter.work - self.begun

    @property
    def lasts(self) -> bool:
        """Whether any is left."""
        return self.used < self.calls

    def report(self, span: tuple[float, float], stage: str) -> None:
        """Report progress that runs through `span` as the allowance is used."""
        start, end = span
        self.meter.report(start + (end - start) * self.used / self.calls, stage)
