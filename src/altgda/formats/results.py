"""The results that one rule of the workflow passes to the next, and the settings stored with them.

They are JSON or .npz, never CSV, since a truncated one must fail to load.
"""

import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from altgda.errors import InputError
from altgda.formats.storage import atomic, write_text

FORMAT = 1

# What a config means that was written before these keys existed.
_LATER_KEYS: dict[str, dict[str, Any]] = {
    "methods": {},
    "worst_case": {"measure": "average", "prove": 0},
    "experiments": {"methods": ["altgda", "simgda"], "measure": "average"},
    "comparison": {"measure": "average"},
    "extensions": {"poker_iterations": 100_000},
}


def write(file: str | Path, **fields: Any) -> None:
    fields = {"format": FORMAT, **fields}
    if Path(file).suffix == ".json":
        write_text(file, json.dumps(fields, ensure_ascii=False) + "\n")
        return
    with atomic(file) as scratch:
        np.savez(scratch, **fields)


def read(file: str | Path) -> dict[str, Any]:
    try:
        if Path(file).suffix == ".json":
            fields = json.loads(Path(file).read_bytes())
        else:
            with np.load(file) as arrays:
                fields = {name: array[()] for name, array in arrays.items()}
        version = fields.pop("format")
    except (ValueError, EOFError, KeyError, TypeError, AttributeError, zipfile.BadZipFile) as error:
        raise InputError(f"{file} is damaged. Delete it, and build again.") from error
    if version != FORMAT:
        raise InputError(f"{file} has format {version}, from a later release. Upgrade altgda.")
    return fields


def is_from_the_first_release(data: Path) -> bool:
    """Whether that release built this folder. The settings that it stored have no `methods`."""
    try:
        settings = json.loads((data / "config.json").read_bytes())
        return "run" in settings and "methods" not in settings
    except (OSError, ValueError, TypeError):
        return False


def upgraded(config: dict[str, Any]) -> dict[str, Any]:
    """A config of any release, with every key of this one."""
    config = dict(config)
    for name, defaults in _LATER_KEYS.items():
        if isinstance(section := config.get(name, {}), dict):
            config[name] = section | {k: v for k, v in defaults.items() if k not in section}
    return config
