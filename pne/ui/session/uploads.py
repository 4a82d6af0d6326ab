"""Taking in a user's file or workspace, without losing what was there if it cannot be read."""

from dataclasses import replace
from typing import Any

from pne.data.catalogue import starting_settings
from pne.data.reading.files import table_from_bytes
from pne.data.reading.options import ReadOptions
from pne.data.settings import UPLOAD
from pne.data.workspace import is_workspace, open_workspace
from pne.errors import InvalidInput
from pne.ui.session.state import Upload, tab
from pne.ui.session.work import keep


def _read() -> None:
    state = tab()
    upload = state.upload
    table = table_from_bytes(upload.name, upload.data, upload.options)
    same_columns = upload.table is not None and upload.table.columns == table.columns
    upload.table = table
    state.switch_source(UPLOAD)
    if not same_columns:
        fresh = starting_settings(UPLOAD)
        state.use(replace(fresh, k=state.settings.k, objective=state.settings.objective))


def take_file(name: str, data: bytes) -> None:
    """Make a table or a workspace this tab's data."""
    state = tab()
    try:
        if not is_workspace(name, data):
            state.upload = Upload(name, data, ReadOptions(), state.upload.table)
            _read()
            return
        opened = open_workspace(data)
        # The table comes from the file, even if it began as an example that has since changed.
        state.upload = Upload(name, table=opened.table)
        state.use(replace(opened.prepared.settings, data=UPLOAD))
        keep(("run", opened.run.problem.key), opened.run.solution)
    except InvalidInput as error:
        state.upload.error = f"{name}: {error}"
        state.switch_source(UPLOAD)


def reread(**changes: Any) -> None:
    """Read the last file again, with some options overridden."""
    upload = tab().upload
    try:
        upload.options, upload.error = replace(upload.options, **changes), None
        _read()
    except InvalidInput as error:
        upload.error = f"{upload.name}: {error}"
