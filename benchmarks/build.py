"""The CPU time of a clean `make paper`, beside that of an earlier commit. It needs a git checkout.

    python benchmarks/build.py [COMMIT] [SNAKEMAKE OPTIONS]

Both build in a new folder, at the same time, with these libraries and on a core of their own.
"""

import json
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from harness import machine, print_table

ROOT = Path(__file__).parents[1]
LAST_RELEASE = "ebb6d57"


def lay_out(folder: Path, commit: str | None) -> None:
    """The files of a commit, or else the tracked files as they are now."""
    folder.mkdir()
    if commit:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        return
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


def start(folder: Path, core: int, options: list[str]) -> subprocess.Popen:
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "PYTHONDONTWRITEBYTECODE": ""}
    with (folder / "said.txt").open("w") as said:
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", "--cores", "1", *options],
            cwd=folder,
            env=environment,
            stdout=said,
            stderr=said,
            preexec_fn=partial(os.sched_setaffinity, 0, {core}),
        )


def figures(folder: Path, build: subprocess.Popen) -> dict[str, float]:
    """The CPU time counts every process that the build started."""
    _, status, usage = os.wait4(build.pid, 0)
    if status:
        sys.exit((folder / "said.txt").read_text()[-2000:])
    (record,) = folder.glob("data/*/build.json")
    seconds = {rule: sum(each) for rule, each in json.loads(record.read_text())["seconds"].items()}
    rows = pd.concat(map(pd.read_csv, record.parent.glob("worst_case/*.csv")))
    total = usage.ru_utime + usage.ru_stime
    searches, runs = seconds["search"], seconds["dynamics"]
    return {
        "CPU seconds": total,
        "in searches": searches,
        "in runs": runs,
        "in the rest": total - searches - runs,
        "widest bound": (rows["upper"] - rows["lower"]).max(),
        "sum of the upper bounds": rows["upper"].sum(),
    }


if __name__ == "__main__":
    commit, *options = sys.argv[1:] or [LAST_RELEASE]
    cores = sorted(os.sched_getaffinity(0))
    with TemporaryDirectory() as scratch:
        folders = Path(scratch, "now"), Path(scratch, "then")
        for folder, version in zip(folders, (None, commit), strict=True):
            lay_out(folder, version)
        builds = start(folders[0], cores[0], options), start(folders[1], cores[-1], options)
        now, then = map(figures, folders, builds)
    print(machine())
    rows = [(name, now[name], then[name], now[name] / then[name]) for name in now]
    print_table("A clean build", ["", "now", commit, "ratio"], rows)
