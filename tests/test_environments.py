"""The package in processes that are not ordinary ones."""

import os
import subprocess
import sys

import pytest


def run_script(script, **environment):
    finished = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()


def test_kernels_run_when_no_cache_folder_can_be_written():
    # Permissions do not stop root, so numba is shown a refusal wherever it asks.
    script = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import numpy as np, pne
from pne.geometry.objectives import distances
print(distances(np.array([[3.0, 4.0]]), np.zeros((1, 2))).item())
"""
    assert run_script(script) == "5.0"
