"""The two ways in which a request can be refused."""

from collections.abc import Mapping, Sequence


class InvalidInput(ValueError):
    """The data or a setting is malformed. The message names the cause and the fix."""


class Infeasible(ValueError):
    """The input is well formed, but no clustering can meet the constraint.

    Attributes:
        fix: The nearest setting that works, by argument name (`k`, `r`, `l`, `lower`,
            `upper`). Empty when no setting helps.
        rows: The rows that witness the conflict, where particular rows do.
    """

    def __init__(
        self, message: str, fix: Mapping[str, float] | None = None, rows: Sequence[int] = ()
    ) -> None:
        super().__init__(message)
        self.fix = dict(fix or {})
        self.rows = tuple(rows)
