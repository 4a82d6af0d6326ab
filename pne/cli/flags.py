"""From the flags of `pne solve` to settings."""

import csv
from typing import Any

from pne.data.settings import Settings
from pne.errors import InvalidInput


def _problem_settings(given: dict[str, Any]) -> dict[str, Any]:
    """Return the settings for the one problem that the flags name."""
    sizes = {name: given[name] for name in ("min_size", "max_size") if given[name] is not None}
    size_kind = "sizes" if len(sizes) == 2 else "gather" if "min_size" in sizes else "capacity"
    color, backups = given["color"], given["fault_tolerant"] or ""
    needs = {"l": int(backups)} if backups.isdecimal() else {"l_column": backups}
    alpha = {} if given["alpha"] is None else {"alpha": given["alpha"]}
    problems: dict[str, tuple[bool, dict[str, Any]]] = {
        "--min-size/--max-size": (bool(sizes), {"problem": size_kind, **sizes}),
        "--diversity": (
            given["diversity"] is not None,
            {"problem": "diversity", "group": color, "l": given["diversity"]},
        ),
        "--distinct": (
            given["distinct"] is not None,
            {"problem": "distinct", "group": color, "l": given["distinct"]},
        ),
        "--chromatic": (given["chromatic"], {"problem": "chromatic", "group": color}),
        "--fault-tolerant": (bool(backups), {"problem": "fault-tolerant", **needs}),
        "--prior": (
            bool(given["prior"]),
            {"problem": "semi-supervised", "group": given["prior"], **alpha},
        ),
        "--node": (
            bool(given["node"]),
            {"problem": "uncertain", "group": given["node"], "probability": given["probability"]},
        ),
    }
    named = [flag for flag, (used, _) in problems.items() if used]
    if len(named) > 1:
        raise InvalidInput(f"{' and '.join(named)} are different problems. Choose one.")
    colored = bool({"--diversity", "--distinct", "--chromatic"} & set(named))
    if colored and not color:
        raise InvalidInput(f"{named[0]} needs --color COLUMN.")
    for flag, fits, partner in (
        ("color", colored, "--diversity L, --distinct L or --chromatic"),
        ("alpha", "--prior" in named, "--prior COLUMN"),
        ("probability", "--node" in named, "--node COLUMN"),
    ):
        if given[flag] is not None and not fits:
            raise InvalidInput(f"--{flag} needs {partner}.")
    return problems[named[0]][1] if named else {}


def settings_from_flags(given: dict[str, Any]) -> Settings:
    """Return the settings that the flags name."""
    plain = ("k", "objective", "id", "weight", "standardize", "drop_missing", "effort", "seed")
    names = given["columns"] and next(csv.reader([given["columns"]], skipinitialspace=True))
    return Settings(
        columns=tuple(names) if names else None,
        **{name: given[name] for name in plain},
        **_problem_settings(given),
    )
