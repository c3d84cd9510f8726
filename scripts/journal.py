"""What a search has solved, kept on disk so that it can resume."""

import json
from contextlib import suppress
from pathlib import Path

import job

from altgda.formats.storage import write_text
from altgda.pep.landscape import Sample
from altgda.pep.pieces import Piece

LONG = "game", "multipliers"  # not for the log


class Journal:
    """A line of JSON for what is being searched, and then one for each solve.

    Snakemake deletes a job's outputs and log before it starts, so the journal is neither.
    """

    def __init__(self) -> None:
        self.file = Path(job.output.result).with_suffix(".journal.json")
        key = json.dumps(job.made_from) + "\n"
        self.solved: list[Sample | Piece] = []
        # A crash may have cut the last line short. Those before it still count.
        with suppress(FileNotFoundError, ValueError), self.file.open() as lines:
            if lines.readline() == key:
                self.solved.extend(map(_restored, lines))
        if self.solved:
            job.log.info("resuming from %d solves", len(self.solved))
        write_text(self.file, key + "".join(map(_line, self.solved)))

    def keep(self, solved: Sample | Piece) -> None:
        with self.file.open("a") as lines:
            lines.write(_line(solved))
        job.log.info("solved %s", {k: v for k, v in solved._asdict().items() if k not in LONG})


def _line(solved: Sample | Piece) -> str:
    return json.dumps(solved._asdict()) + "\n"


def _restored(line: str) -> Sample | Piece:
    fields = json.loads(line)
    if "game" in fields:
        return Piece(**fields)
    return Sample(**fields | {key: tuple(fields[key]) for key in ("theta", "theta_slopes")})
