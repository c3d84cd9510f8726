"""What a job reads, as a compiler lists the headers that it opened.

Python reports every file that it opens to an audit hook. So the list has just the modules that
were imported, and any file that a user's method opened, however it came by the name.
"""

import os
import re
import sys
import threading
import zlib
from collections.abc import Callable, Iterable
from functools import cache, wraps
from importlib import machinery, metadata
from pathlib import Path
from types import FrameType
from typing import Any

from altgda.model.loading import is_library
from altgda.workflow import records
from altgda.workflow.digests import of_source, outline
from altgda.workflow.layout import PACKAGE
from altgda.workflow.records import Digests

_WRITES = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_SOUGHT = "altgda.sought"
_EVENTS = {"open", "os.rename", "os.mkdir", "os.listdir", "os.scandir", "sqlite3.connect", _SOUGHT}
_CACHES = re.compile(r"/__pycache__(/|$)|\.(pyc|nbi|nbc)$")  # the last two are Numba's
_TWO_CONTENTS = "read twice, with two contents"


class Reading:
    """It watches this process from the moment that it is made. Paths are absolute."""

    def __init__(self) -> None:
        self.opened: Digests = {}  # each as it was then
        self.named: Digests = {}  # those that may have been read in a way that we do not see
        self.written: set[str] = set()
        self.ours: set[str] | None = None  # the script and its modules, once it has imported them
        self.ignored = "/proc/", "/sys/", f"{Path.cwd()}/.snakemake/"
        self.lock, self.is_busy = threading.RLock(), False
        for name, module in sys.modules.copy().items():
            if name.startswith("altgda.") and not hasattr(module, "__path__"):
                self.open(str(module.__file__))
        _check_bytecode_by_content()
        sys.addaudithook(self._hear)

    def begin(self) -> None:
        """From here on, any new code outside the package and the libraries is the user's."""
        self.ours = {*self.opened, absolute(sys.argv[0])}

    def open(self, file: str | Path) -> None:
        path = absolute(file)
        now, is_new = of_source(path), path not in self.opened
        if self.opened.setdefault(path, now) != now:
            self.opened[path] = _TWO_CONTENTS
        if is_new and now and path.endswith(".py") and self._is_users(path):
            _audit_lookups()
            for text in outline(path).strings:
                self.name(text)
                self.name(f"{Path(path).parent}/{text}")

    def name(self, text: str) -> None:
        """A text that may be a file's name. A library written in C opens files unheard."""
        could_appear = Path(text).suffix[1:].isalnum() and text.isprintable() and len(text) < 256
        if os.path.isfile(text) or could_appear:  # noqa: PTH113, as it takes any text
            self.named.setdefault(absolute(text), of_source(text))

    def changed(self) -> list[str]:
        """The files that are no longer what was read."""
        read = (path for path in [*self.opened] if path not in self.written)
        return [path for path in read if of_source(path) != self.opened[path]]

    def sources(self, *, but: Iterable[Path]) -> tuple[Digests, Digests]:
        """The opened and the named files, as a record lists them.

        A file that was only written is neither. One that was also read counts as it is now.
        """
        rewritten = {path: of_source(path) for path in self.written & self.opened.keys()}
        known = {*map(absolute, but)}
        opened = _by_name(self.opened | rewritten, but=known)
        return opened, _by_name(self.named, but=known | self.written | self.opened.keys())

    def libraries(self) -> dict[str, str]:
        """The versions of those that the code imported, but not of those that they import."""
        modules = [path for path in [*self.opened] if path.endswith(".py") and of_source(path)]
        imports = (name for path in modules for level, name in outline(path).imports if not level)
        loaded = {name.partition(".")[0] for name in imports} & sys.modules.keys()
        names = [each for name in loaded - {"snakemake"} for each in _distributions(name)]
        return {name: version for name in names if (version := records.version(name))}

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS:
            return
        with self.lock:
            if not self.is_busy:  # taking a digest opens the file too
                self.is_busy = True
                try:
                    self._note(event, arguments)
                finally:
                    self.is_busy = False

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        name = arguments[1] if event == "os.rename" else arguments[0]
        if isinstance(name, int) or is_library(name := os.fsdecode(name or ".")):
            return  # this is the common case, which is settled before the slower tests
        path = absolute(name)
        if is_library(path) or path.startswith(self.ignored) or _CACHES.search(path):
            return
        if event == "os.rename" or (event == "open" and arguments[2] & _WRITES):
            self.written.add(path)
        elif event == "os.mkdir":
            if not self.named.get(path):  # it was sought only to be made
                self.named.pop(path, None)
        elif event == "open":
            is_code = path.endswith(".py") or path.startswith(f"{PACKAGE}/")
            if is_code or path in self.opened or self._is_called_by_user():
                self.open(path)
        elif self._is_called_by_user() and not (event == _SOUGHT and Path(path).is_dir()):
            self.named.setdefault(path, of_source(path))

    def _is_called_by_user(self) -> bool:
        """What a library reads as it is imported is its own affair."""
        frame: FrameType | None = sys._getframe()
        while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
            if self._is_users(frame.f_code.co_filename):
                return True
            frame = frame.f_back
        return False

    def _is_users(self, file: str) -> bool:
        if self.ours is None or is_library(file) or file.startswith(("<", f"{PACKAGE}/")):
            return False
        return absolute(file) not in self.ours


def _by_name(files: Digests, *, but: set[str]) -> Digests:
    return {name: files[path] for path in files.keys() - but for name in records.source_names(path)}


def absolute(path: str | Path) -> str:
    """Links stay as they are, so that one which is pointed elsewhere counts as a change."""
    path = Path(path)
    return str(path.parent.resolve() / path.name if ".." in path.parts else path.absolute())


@cache
def _audit_lookups() -> None:
    """A method may ask whether a file exists. Python has no audit event for that, so we add one."""

    def audited(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def wrapper(path: Any, *arguments: Any, **options: Any) -> Any:
            sys.audit(_SOUGHT, path)
            return function(path, *arguments, **options)

        return wrapper

    os.stat, os.lstat, os.access = audited(os.stat), audited(os.lstat), audited(os.access)


@cache
def _distributions(module: str) -> list[str]:
    file = getattr(sys.modules[module], "__file__", None)
    if module in sys.stdlib_module_names or not (file and is_library(file)):
        return []
    if records.version(module):
        return [module]
    return list(metadata.packages_distributions().get(module, []))  # as yaml comes from PyYAML


class _ContentLoader(machinery.SourceFileLoader):
    """Python trusts bytecode whose source has the same date and size. A checksum is our date."""

    def path_stats(self, path: str) -> Any:
        if is_library(path):
            return super().path_stats(path)
        code = self.get_data(path)
        return {"mtime": zlib.crc32(code), "size": len(code)}


def _check_bytecode_by_content() -> None:
    finder = machinery.FileFinder.path_hook(
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (_ContentLoader, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )
    sys.path_hooks.insert(0, finder)
    sys.path_importer_cache.clear()
