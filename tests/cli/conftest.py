import sys

import pytest

from altgda.cli import main


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    """The command, in this process. A new one would spend most of its time on imports."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["altgda", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call
