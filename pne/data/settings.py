"""Every choice that defines a run, and its form in links and workspaces."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, get_args

from pne import limits
from pne.core.budget import Effort
from pne.data.problem import Kind
from pne.errors import InvalidInput
from pne.geometry.objectives import ObjectiveName

UPLOAD, GENERATED = "upload", "generated"
MAX_SEED = 2**32 - 1


def _number(default: float | None, low: float, high: float, kind: type = int) -> Any:
    return field(default=default, metadata={"type": kind, "range": (low, high)})


def _choice(default: str, options: Sequence[str]) -> Any:
    return field(default=default, metadata={"options": options})


def _flag() -> Any:
    return field(default=False, metadata={"type": bool})


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to `pne.data.defaults`. Links and workspaces use these field names.

    Attributes:
        data: A bundled example's name, "generated" or "upload".
        group: The column of colours, prior classes or nodes, whichever the problem reads.
        l_column: Under fault tolerance, a column with an l for each point.
    """

    data: str = UPLOAD

    shape: str = _choice("blobs", ("blobs", "between"))
    n: int = _number(400, 1, limits.MAX_GENERATED_ROWS)
    d: int = _number(2, 1, 1000)
    blobs: int = _number(3, 1, 100)
    imbalance: float = _number(5.0, 1, 100, float)
    overlap: float = _number(0.3, 0, 1, float)
    colors: int = _number(3, 2, 20)
    locations: int = _number(5, 1, 50)
    spread: float = _number(1.5, 0, 10, float)
    missing: float = _number(0.1, 0, 0.9, float)
    data_seed: int = _number(0, 0, MAX_SEED)

    columns: tuple[str, ...] | None = None
    id: str | None = None
    group: str | None = None
    probability: str | None = None
    weight: str | None = None
    l_column: str | None = None
    standardize: bool = _flag()
    drop_missing: bool = _flag()

    problem: Kind = _choice("none", get_args(Kind))
    k: int = _number(3, 1, limits.MAX_CLUSTERS)
    objective: ObjectiveName = _choice("means", get_args(ObjectiveName))
    min_size: int | None = _number(None, 0, 10**9)
    max_size: int | None = _number(None, 1, 10**9)
    l: float | None = _number(None, 1, limits.MAX_ROWS, float)
    alpha: float = _number(0.5, 0, 1, float)
    effort: Effort = _choice("normal", get_args(Effort))
    seed: int = _number(0, 0, MAX_SEED)

    def __post_init__(self) -> None:
        for spec in fields(self):
            value, about = getattr(self, spec.name), spec.metadata
            if value is None and spec.default is None:
                continue
            if "options" in about and value not in about["options"]:
                options = ", ".join(about["options"])
                raise InvalidInput(f"{spec.name} must be one of {options}, not {value!r}.")
            if "range" in about:
                low, high = about["range"]
                if not low <= value <= high or (about["type"] is int and value % 1):
                    whole = "a whole number " * (about["type"] is int)
                    raise InvalidInput(
                        f"{spec.name} must be {whole}from {low:,} to {high:,}, not {value}."
                    )
                object.__setattr__(self, spec.name, about["type"](value))

    def to_query(self, base: "Settings | None" = None) -> dict[str, list[str]]:
        """Return the fields that differ from `base`, or all of them, as lists of text."""
        query = {}
        for spec in fields(self):
            value = getattr(self, spec.name)
            if base is None or spec.name == "data" or value != getattr(base, spec.name):
                items = value if isinstance(value, tuple) else ["" if value is None else value]
                query[spec.name] = [str(int(i) if isinstance(i, bool) else i) for i in items] or [
                    ""
                ]
        return query

    @staticmethod
    def parse_query(query: Mapping[str, Sequence[str]]) -> dict[str, Any]:
        """Return the field values that a query names. Other keys are ignored."""
        values: dict[str, Any] = {}
        for spec in fields(Settings):
            if not (texts := query.get(spec.name)):
                continue
            text, kind = texts[-1], spec.metadata.get("type", str)
            if text == "" and spec.default is None:
                values[spec.name] = None
            elif spec.name == "columns":
                values[spec.name] = tuple(map(str, texts))
            elif kind is bool:
                values[spec.name] = text.lower() in ("1", "true", "yes")
            elif kind is str:
                values[spec.name] = str(text)
            else:
                try:
                    number = float(text)
                except ValueError:
                    number = math.nan
                if not math.isfinite(number):
                    raise InvalidInput(f"{spec.name} must be a number, not {text[:40]!r}.")
                values[spec.name] = (
                    int(number) if number.is_integer() and abs(number) < 1e15 else number
                )
        return values


def setting_range(name: str) -> tuple[Any, Any]:
    """Return the least and greatest value of a numeric setting."""
    about = Settings.__dataclass_fields__[name].metadata
    return about["type"](about["range"][0]), about["type"](about["range"][1])
