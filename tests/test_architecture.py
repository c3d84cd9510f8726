"""Imports go one way, and the workflow's fingerprints follow them."""

import ast
import re
import subprocess
import sys
from collections import Counter

import pytest
import yaml
from sources import PACKAGE, SCRIPTS, closure, fingerprint, imports

BASE = {"errors", "model", "formats"}
MAY_IMPORT = {
    "errors": set(),
    "checker": set(),
    "model": {"errors"},
    "formats": BASE,
    "dynamics": BASE,
    "equilibria": BASE | {"dynamics"},
    "pep": BASE | {"checker"},
    "paper": BASE | {"checker", "dynamics", "equilibria"},
    "audit": BASE | {"checker", "pep"},
    "report": BASE | {"checker", "dynamics", "equilibria", "paper"},
    "notebook": BASE | {"checker", "dynamics", "equilibria", "paper", "pep", "report"},
    "cli": BASE | {"checker", "dynamics", "equilibria", "paper", "pep", "report"},
}
PUBLIC = PACKAGE / "__init__.py", PACKAGE / "paper/__init__.py"  # they import only when asked
MODULES = [file for file in PACKAGE.rglob("*.py") if file not in PUBLIC]


def layer(file):
    return file.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_each_layer_imports_only_those_below_it():
    wrong = [
        f"{file} imports {other}"
        for file in MODULES
        for other in imports(file)
        if layer(other) not in {layer(file), *MAY_IMPORT[layer(file)]}
    ]
    assert len(MODULES) > 50 and wrong == []


def test_no_type_shares_its_name_with_another():
    nodes = [node for file in MODULES for node in ast.parse(file.read_text()).body]
    names = [node.name for node in nodes if isinstance(node, ast.ClassDef)]
    names += [ast.unparse(node.targets[0]) for node in nodes if isinstance(node, ast.Assign)]
    types = Counter(name for name in names if re.fullmatch("([A-Z][a-z]+)+", name))
    assert len(types) > 50 and [name for name, count in types.items() if count > 1] == []


def test_there_is_no_cycle():
    left = set(MODULES)
    while leaves := {file for file in left if not left.intersection(imports(file))}:
        left -= leaves
    assert left == set()


def test_the_mathematics_knows_nothing_of_snakemake_and_computing_nothing_of_plots():
    for file in MODULES:
        text = file.read_text()
        assert "snakemake" not in text or layer(file) == "cli"
        assert "matplotlib" not in text or layer(file) in ("report", "notebook")


@pytest.mark.parametrize("script", ["search", "dynamics", "theory", "plot_example", "run_game"])
def test_a_fingerprint_covers_every_module_that_python_loads(script):
    script = SCRIPTS / f"{script}.py"
    head = "".join(re.findall(r"(?m)^(?:import|from) .*\n", script.read_text()))
    listing = "import sys\nfor m in [*sys.modules.values()]: print(getattr(m, '__file__', ''))"
    loaded = subprocess.check_output([sys.executable, "-c", head + listing], cwd=SCRIPTS, text=True)
    ours = {file for file in MODULES if str(file) in loaded.splitlines()}
    assert ours and {file for file in ours if file.stem != "__init__"} <= set(closure(script))


def test_package_files_hold_no_code_that_a_fingerprint_would_miss():
    for file in PACKAGE.glob("*/**/__init__.py"):
        is_empty = len(file.read_text().splitlines()) == 1
        assert is_empty or file in PUBLIC or file.parent.name in ("cli", "checker")


def test_a_users_file_brings_its_modules_their_packages_and_the_files_that_it_names(
    tmp_path, monkeypatch
):
    mine = "import a.b.c, numpy, far\nopen('w.txt')\n__import__('p.late')\n'x' * 9, '\\0'"
    files = {
        "mine.py": mine,
        "a/__init__.py": "",
        "a/b/c.py": "from . import beside\nfrom ..above import f\nfrom .. import g",
        "a/b/beside.py": "from altgda_helpers import f",
        "a/above.py": "",
        "altgda_helpers.py": "not Python",
        "w.txt": "",
        "p/late.py": "",
        "my-packages/far.py": "",
    }
    for name, text in (files | {"unused.py": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "my-packages")
    assert set(closure(tmp_path / "mine.py")) == {tmp_path / name for name in files}
    assert set(PACKAGE.glob("checker/*.py")) <= set(closure(SCRIPTS / "search.py"))


def test_a_fingerprint_tells_two_files_of_one_name_apart_and_knows_versions(tmp_path):
    (tmp_path / "mine.py").write_text("import yaml\nopen('a/w'), open('b/w')")
    found = []
    for contents in "12", "21":
        for folder, text in zip("ab", contents, strict=True):
            (tmp_path / folder).mkdir(exist_ok=True)
            (tmp_path / f"new{text}").write_text(text)
            (tmp_path / f"new{text}").replace(tmp_path / folder / "w")
        found.append(fingerprint(tmp_path / "mine.py"))
    assert found[0] != found[1] and ("yaml", yaml.__version__) in found[0]
