"""An outline that was kept is the same as one that is made afresh."""

import outlines
import pytest
from outlines import KEPT, outline

CODE = b"from ..a import b\nimport c\nopen('w\\ud800.txt')"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    KEPT.parent.mkdir()


def test_the_same_code_is_not_parsed_again(monkeypatch):
    first = outline(CODE)
    assert (first.imports, first.strings) == (((2, "a.b"), (0, "c")), ("w\ud800.txt",))
    assert outline(CODE.replace(b"a", b"z")).digest != first.digest
    monkeypatch.delattr(outlines, "_parsed")
    assert outline(CODE) == first


@pytest.mark.parametrize("damage", [b"", b'["ab', b"\xff\0", b"null", b"[1, 2, 3]"])
def test_a_damaged_outline_is_made_again(damage):
    first = outline(CODE)
    (file,) = KEPT.iterdir()
    file.write_bytes(damage)
    assert outline(CODE) == first


def test_nothing_is_kept_outside_a_builds_folder():
    KEPT.parent.rmdir()
    assert outline(CODE).imports and not KEPT.parent.exists()
