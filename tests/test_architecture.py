"""Imports go one way."""

import ast
import re
from collections import Counter
from functools import cache

from altgda.workflow.digests import outline
from altgda.workflow.layout import PACKAGE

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
    "workflow": BASE | {"pep", "report"},
    "audit": BASE | {"checker", "pep", "workflow"},
    "report": BASE | {"checker", "dynamics", "equilibria", "paper"},
    "notebook": BASE | {"checker", "dynamics", "equilibria", "paper", "pep", "report"},
    "cli": BASE | {"checker", "dynamics", "equilibria", "paper", "pep", "report", "workflow"},
}
PUBLIC = PACKAGE / "__init__.py", PACKAGE / "paper/__init__.py"  # they import only when asked
MODULES = [file for file in PACKAGE.rglob("*.py") if file not in PUBLIC]


def layer(file):
    return file.relative_to(PACKAGE).parts[0].removesuffix(".py")


@cache
def imports(file):
    """The modules of ours that a module takes names from."""
    found = []
    for level, name in outline(file).imports:
        path = (file.parents[level - 1] if level else PACKAGE.parent).joinpath(*name.split("."))
        # The last part of the name is a module, or a name in one.
        places = [
            p for at in (path, path.parent) for p in (at.with_suffix(".py"), at / "__init__.py")
        ]
        found += [place for place in places if place.is_file()][:1]
    return found


def test_each_layer_imports_only_those_below_it():
    wrong = [
        f"{file} imports {other}"
        for file in MODULES
        for other in imports(file)
        if layer(other) not in {layer(file), *MAY_IMPORT[layer(file)]}
    ]
    assert sum(len(imports(file)) for file in MODULES) > 500 and wrong == []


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
        assert "snakemake" not in text or layer(file) in ("cli", "workflow")
        assert "matplotlib" not in text or layer(file) in ("report", "notebook")
