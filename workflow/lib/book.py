"""The recipe of every rule, and which of their results are out of date."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from jobs import Job, record_of
from sources import SCRIPTS, sha256


class Book:
    """Knows what each rule would do for any wildcards. `rules` is Snakemake's object."""

    def __init__(self, rules: Any) -> None:
        self.rules = rules
        self.recipes: dict[str, tuple[Path, dict[str, Any]]] = {}

    def add(self, rule: str, script: str, inputs: dict[str, Any]) -> None:
        self.recipes[rule] = SCRIPTS / f"{script}.py", inputs

    def job(self, rule: str, wildcards: Mapping[str, str]) -> Job:
        script, inputs = self.recipes[rule]
        declared = getattr(self.rules, rule)
        names = dict(wildcards.items())

        def evaluated(value: Any) -> Any:
            """A rule may give a function of the wildcards in place of a value."""
            return value(SimpleNamespace(**names)) if callable(value) else value

        def paths(pattern: Any) -> Any:
            if isinstance(pattern, str):
                return str(pattern).format(**names)
            return [*map(paths, evaluated(pattern))]

        return Job(
            rule,
            script,
            names,
            params={name: evaluated(value) for name, value in declared.params.items()},
            input={name: paths(pattern) for name, pattern in inputs.items()},
            output={name: paths(pattern) for name, pattern in declared.output.items()},
            outputs=paths(declared.output),
        )


def is_altered(file: str) -> bool:
    """Whether a file is there, and is not what its job wrote."""
    record = record_of(file)
    return record is not None and Path(file).is_file() and record.sha256 != sha256(Path(file))


class Survey:
    """One look at the folder. A file that has been deleted is judged by its record."""

    def __init__(
        self, book: Book, *, forced: Iterable[str] = (), minds_alterations: bool = True
    ) -> None:
        """`forced` names rules and files that count as out of date."""
        self.book, self.forced, self.minds_alterations = book, set(forced), minds_alterations
        self.verdicts: dict[str, bool] = {}

    def is_current(self, job: Job) -> bool:
        """Whether the job would be run on just what its outputs were made from."""
        if self.forced & {job.rule, *job.outputs}:
            return False
        if not all(map(self._is_current_file, job.inputs)):
            return False
        if self.minds_alterations and any(map(is_altered, job.outputs)):
            return False
        made_from = job.made_from([r.sha256 for r in map(record_of, job.inputs) if r])
        return all(r and r.made_from == made_from for r in map(record_of, job.outputs))

    def outdated(self, files: Iterable[str]) -> list[str]:
        return [str(file) for file in files if not self._is_current_file(str(file))]

    def _is_current_file(self, file: str) -> bool:
        if file not in self.verdicts:
            job = self._maker(file)
            verdict = job is not None and self.is_current(job)
            self.verdicts |= dict.fromkeys(job.outputs if job else [file], verdict)
        return self.verdicts[file]

    def _maker(self, file: str) -> Job | None:
        if not (record := record_of(file)):
            return None
        try:
            job = self.book.job(record.rule, record.wildcards)
        except (LookupError, ValueError, AttributeError, TypeError):
            return None  # it names a rule, a game or a method that is no more
        return job if file in job.outputs else None
