"""The programs that some tests need, which CI must have and a contributor may lack."""

import os
import shutil
import subprocess

import pytest


def installed(*programs):
    found = next(filter(None, map(shutil.which, programs)), None)
    if not found:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{programs[0]} is not installed")
    return found


def pdflatex(folder, body, *, options="", preamble=""):
    """Compile an article that loads only booktabs, and return its log."""
    text = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}{preamble}"
    (folder / "main.tex").write_text(f"{text}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
    command = [installed("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "main"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout
