"""The whole check of a build, and an account of any numbers that it did not compare."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from altgda.audit import inventory
from altgda.audit.comparison import Audit
from altgda.audit.reference import EXTENSIONS, PAPER, Reference, in_any_run
from altgda.errors import SolverError
from altgda.model.method import Method
from altgda.workflow.digests import sha256
from altgda.workflow.layout import ROOT

WITHOUT_RESULTS = "build.json", "build.html", "config.json"


class Passed(NamedTuple):
    summary: str
    left_out: dict[str, list[str]]  # files, under the reason why they were not wholly compared


def check(run: str, results: list[str], methods: Mapping[str, Method]) -> Passed:
    """Raise an error that lists the faults, if there are any. `results` are the final ones."""
    data = Path("data", run)
    paper, extended = (Reference.to_check(run, part) for part in (PAPER, EXTENSIONS))
    altered = [fault for each in dict.fromkeys([paper, extended]) for fault in each.alterations()]
    _require_no([*inventory.damage(results), *altered], data)
    _require_no([f"{file}: missing" for file in results if not Path(file).exists()], data)

    files = [file for file in inventory.with_their_inputs(results) if Path(file).exists()]
    audit = Audit(
        data,
        methods,
        reference=paper.data,
        published=ROOT / "data/published" if paper.name == Reference().name else None,
        files=map(Path, files),
        extended=extended.data,
    )
    _require_no(audit.faults, data)

    saved = paper.digests(PAPER) | extended.digests(EXTENSIONS)
    same = {file for file in files if saved.get(in_any_run(file)) == sha256(file)}
    settled = same | {*map(str, audit.compared), *(f"{data}/{name}" for name in WITHOUT_RESULTS)}
    rest = [file for file in files if file not in settled]
    left_out = {
        "Not compared, as the reference lacks them": [
            file for file in rest if in_any_run(file) not in saved
        ],
        "Not wholly compared, and with other bytes than in the reference": [
            file for file in rest if in_any_run(file) in saved
        ],
        "Not checked, as they are no part of this build": sorted(
            set(inventory.files_of(run)) - set(files)
        ),
        "Not checked, as the reference has no list of digests": [*map(str, paper.unlisted())],
    }
    summary = (
        f"{data} passes: {audit.summary} {len(files)} files are as they were built, and "
        f"{len(same)} of them have the reference's bytes."
    )
    return Passed(summary, {reason: files for reason, files in left_out.items() if files})


def in_brief(files: Iterable[str]) -> str:
    """The files, but for each folder with many of them only its name."""
    folders = defaultdict(list)
    for file in files:
        parts = Path(file).parent.parts
        folders[Path(*parts[: 4 if parts[2:3] == ("games",) else 3])].append(file)
    groups = [
        ", ".join(found) if len(found) <= 3 else f"{len(found)} files in {folder}/"
        for folder, found in folders.items()
    ]
    return ", ".join(groups)


def _require_no(faults: list[str], data: Path) -> None:
    if faults:
        raise SolverError("\n  ".join([f"{data} fails {len(faults)} of its checks:", *faults]))
