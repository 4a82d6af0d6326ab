"""Install the wheel into a clean environment outside the checkout, and use it there.

With --git, install from the checkout's git URL instead.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.browser.driving import chromium, served

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), f"git+{ROOT.as_uri()}"
        os.chdir(folder)
        if "--git" not in sys.argv:
            subprocess.run(
                [sys.executable, "-m", "build", "-q", "--outdir", name, ROOT], check=True
            )
            source = str(next(folder.glob("*.whl")))
        venv.create(folder / "env", with_pip=True)
        tools = folder / "env" / "bin"
        subprocess.run([tools / "pip", "install", "--quiet", "--no-compile", source], check=True)

        (folder / "points.csv").write_text("x,y\n0.0,0\n0,1.0\n0,2\n9,0.5\n")
        command = [
            str(tools / "pne"),
            "solve",
            "points.csv",
            "-k",
            "2",
            "--min-size",
            "2",
            "--json",
        ]
        assert json.loads(subprocess.check_output(command))["sizes"] == [2, 2]

        with served(command=[tools / "pne"]) as (url, _), chromium() as browser:
            page = browser.new_page()
            page.goto(f"{url}/compare?data=penguins")
            page.get_by_text("Penguins displaced").wait_for(timeout=120_000)
            page.locator("[data-drawn]").first.wait_for()
        os.chdir(ROOT)
    print(f"{Path(source).name} installs, solves and serves.")


if __name__ == "__main__":
    main()
