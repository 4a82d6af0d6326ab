"""Solve the examples that open with no wait: python -m scripts.make_saved.

Run it after a change to the solver. It needs nothing beyond the app's own packages.
"""

from pne.data.building import prepare, run_problem
from pne.data.catalogue import SAVED_RUNS, builtin_table
from pne.data.workspace import open_workspace, save_workspace
from pne.paths import APP_ROOT

FOLDER = APP_ROOT / "datasets"


def save_runs() -> None:
    for name, settings in SAVED_RUNS.items():
        table = builtin_table(settings)
        prepared = prepare(table, settings)
        saved = save_workspace(table, prepared.settings, run_problem(prepared).solution)
        # The app trusts these files, so they hold what a checked opening gives.
        checked = open_workspace(saved).run.solution
        (FOLDER / f"{name}.pne").write_bytes(save_workspace(table, prepared.settings, checked))


if __name__ == "__main__":
    save_runs()
