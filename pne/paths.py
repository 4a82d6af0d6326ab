"""Where the app's scripts and bundled data are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel keeps them inside the package; a checkout keeps them beside it.
APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
