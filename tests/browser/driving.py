"""Start the app and Chromium, both confined to loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--disable-quic", "--no-first-run", "--enable-unsafe-swiftshader",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip
PROJECTOR = {"width": 1366, "height": 768}


def chromium_path():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield browser
        browser.close()


@contextmanager
def served(*arguments, command=(sys.executable, "-m", "pne"), **environment):
    """Run the app on a free port, and yield its address and process once it listens."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    quiet = {"STREAMLIT_SERVER_HEADLESS": "true", "STREAMLIT_SERVER_ADDRESS": "127.0.0.1"}
    server = subprocess.Popen(
        [*command, *arguments, "--port", str(port)],
        env={**os.environ, **quiet, **environment},
        stdout=subprocess.DEVNULL,
    )
    try:
        for _ in range(3000):
            assert server.poll() is None, "the server exited"
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}", server
    finally:
        server.terminate()
        server.wait(30)


def settle(page, seconds=120):
    """Wait until the script has finished and every chart has been drawn."""
    finished = """() => document.querySelector('[data-test-script-state=notRunning] .st-key-menu a')
        && !document.querySelector('[data-testid=stSkeleton]')
        && [...document.querySelectorAll('[class*=st-key-chart-]')].every((c) => c.querySelector('[data-drawn]'))"""
    for _ in range(2):
        page.wait_for_timeout(200)
        page.wait_for_function(finished, timeout=1000 * seconds)
