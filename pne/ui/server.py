"""Start the Streamlit server."""

import os
import threading

from pne.paths import APP_ROOT


def _load_pages() -> None:
    from pne.ui.session.runs import home_sides

    home_sides()


def serve(port: int | None) -> None:
    """Serve the app until interrupted. `.streamlit/config.toml` keeps it on loopback."""
    from streamlit.web import cli

    # Home's imports and kernels load while the server and the browser start.
    threading.Thread(target=_load_pages, daemon=True).start()
    os.chdir(APP_ROOT)
    cli.main(["run", str(APP_ROOT / "app.py"), *([f"--server.port={port}"] if port else [])])
