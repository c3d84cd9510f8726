"""A config as people write it, read from its file. tests/cli/test_cli_paper.py has the command."""

import json
import shutil

import forks
import pytest
from project import ROOT, Project

from altgda.errors import InputError
from altgda.workflow.config_files import read_layers
from altgda.workflow.settings import DEFAULTS, checked

MINE = f"{ROOT}/examples/own_method.py:extrapolated"


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """The settings that these files give, on top of the defaults. They are 1.yaml, 2.yaml, ..."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy.csv").write_text("3,-1\n-2,4\n")

    def settings(*texts):
        files = [tmp_path / f"{k + 1}.yaml" for k in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return checked(*read_layers([DEFAULTS, *files]))

    return settings


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffrun: mine\n",
        "# réglages\r\nrun: mine\r\nclaims:\r\n  seed: 0\r\n",
        json.dumps({"run": "mine"}, indent="\t"),
        "__use_yte__: true\n?if 1 < 2:\n  run: mine\n",
    ],
)
def test_every_form_that_snakemake_reads_is_read(settings, text):
    assert settings(text) == settings() | {"run": "mine"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run: mine\n# réglages\n".encode("latin-1"), ", line 2: this is not UTF-8"),
        ("run: mine\n".encode("utf-16"), ", line 1: this is not UTF-8"),
        ("run: mine\n".encode("utf-16-le"), ", line 1: .* UTF-8"),
        ("run: mine\nworst_case:\n\thorizons: 5\n", ", line 3: .*Indent with spaces"),
        ("run: mine\nworst_case: {horizons: [5\nsolver: scs\n", ", line 3: .*from line 2"),
        ("run: a\n---\nrun: b\n", ", line 2: .*another document"),
        ("solver: scs\nrun: {{name}}\n", ", line 2: "),
        ("run: 2024-13-01\n", ": a date .* quote it"),
        ("- run: mine\n", ": a config has keys at its top"),
        ("run:mine\n", ": a config has keys at its top"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_with_its_line(settings, text, message):
    with pytest.raises(InputError, match=f"2.yaml{message}"):
        settings("run: first", text, "run: last")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "---\n# run: mine\n",
        "worst_case:\n#  horizons: 5..9\n",
        "worst_case:\n  ranges:\n",
        "games:\nmethods:\nextensions:\n",
        "games:\n  toy:\n",
        "methods:\n  mine:\n    parameters:\n",
    ],
)
def test_an_empty_section_changes_nothing(settings, text):
    first = f"""
    worst_case: {{horizons: 3, ranges: {{altgda: [1, 2]}}}}
    games: {{toy: {{file: toy.csv}}}}
    methods: {{mine: {{function: '{MINE}', parameters: {{theta: 0.5}}}}}}
    """
    assert settings(first, text) == settings(first) != settings()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run:", "run: has no value"),
        ("comparison:\n  methods:\n  # - ogda", "comparison.methods: has no value"),
        ("games:\n  toy:", "games.toy: needs either a `file`"),
    ],
)
def test_a_value_that_is_missing_is_asked_for(settings, text, message):
    with pytest.raises(InputError, match=message):
        settings(text)


NAMED = """
run: NAME
methods:
  NAME: {function: pdhg, label: NAME}
worst_case: {horizons: 2, ranges: {NAME: [1, 2]}}
experiments: {methods: NAME}
comparison: {methods: [altgda, NAME]}
games:
  NAME: {file: toy.csv, sheet: NAME, drop: NAME}
  other: {file: toy.csv, drop: [a, NAME]}
"""


@pytest.mark.parametrize("name", ["2024", "0", "2024-01-31", "1e3", "08"])
def test_a_number_or_a_date_is_a_name(settings, name):
    found = settings(NAMED.replace("NAME", name))
    assert found == settings(NAMED.replace("NAME", f"'{name}'"))
    assert found["games"][name] == {"file": "toy.csv", "sheet": name, "drop": name}


def test_a_decimal_is_a_label(settings):
    game = settings("games: {g: {file: toy.csv, sheet: 1.5, drop: [0.25, -1]}}")["games"]["g"]
    assert game == {"file": "toy.csv", "sheet": "1.5", "drop": ["0.25", "-1"]}


@pytest.mark.parametrize("name", ["010", "on", "no", "True", "null", "1_000", "0x10"])
def test_a_name_that_yaml_alters_is_refused_in_each_place_until_it_is_quoted(settings, name):
    assert settings(NAMED.replace("NAME", f'"{name}"'))["run"] == name
    pieces = NAMED.split("NAME")
    for k in range(1, len(pieces)):
        before, after = "a".join(pieces[:k]), "a".join(pieces[k:])
        line = before.count("\n") + 1
        with pytest.raises(InputError, match=f'1.yaml, line {line}: .* in quotes: "{name}"'):
            settings(before + name + after)


@pytest.mark.parametrize("label", ["1.10", "12:30", "+1", ".5"])
def test_a_label_that_yaml_alters_is_refused_through_a_merge_too(settings, label):
    with pytest.raises(InputError, match="in quotes"):
        settings(f"games:\n  g:\n    <<: {{file: toy.csv, drop: {label}}}\n")


def test_a_number_and_its_text_are_one_name(settings):
    games = settings("games: {2024: {file: toy.csv}}", "games: {'2024': {labels: none}}")["games"]
    assert games == {"2024": {"file": "toy.csv", "labels": "none"}}


@pytest.fixture
def snakemake(tmp_path):
    """Plain Snakemake in a checkout, which is asked for the searches of AltGDA's table."""
    project = Project(tmp_path / "checkout")

    def snakemake(run, *options, fails=False):
        command = [f"data/{run}/worst_case/altgda.csv", "--dry-run", *options]
        status, said = forks.snakemake(command, project.folder, project.environment())
        assert bool(status) == fails and "Traceback" not in said, said
        return said

    snakemake.write = project.write
    return snakemake


def test_an_empty_section_keeps_every_layer_below_it(snakemake):
    snakemake.write(
        {
            "other/config/config.yaml": "worst_case: {horizons: 3}",
            "four.yaml": "worst_case: {horizons: 4}",
            "empty.yaml": "run: mine\nworst_case:\n",
        }
    )
    for options, T in [
        (["empty.yaml"], 3),
        (["four.yaml", "empty.yaml"], 4),
        (["four.yaml", "--config", "run=mine", "worst_case="], 4),
        (["four.yaml", "empty.yaml", "--config", "worst_case={horizons: 2}"], 2),
    ]:
        said = snakemake("mine", "-d", "other", "--configfile", *options)
        assert f"at T={T}" in said and said.count("at T=") == 1
    replaced = snakemake("mine", "-d", "other", "--replace-workflow-config", "--config", "run=mine")
    assert "at T=50" in replaced


def test_the_folders_config_may_be_empty_and_is_named_if_it_is_faulty(snakemake):
    snakemake.write({"other/config/config.yaml": "# run: mine\n"})
    assert "at T=50" in snakemake("paper", "-d", "other")
    snakemake.write({"other/config/config.yaml": "run: mine\nworst_case:\n\thorizons: 5\n"})
    assert "config/config.yaml, line 3" in snakemake("mine", "-d", "other", fails=True)


def test_a_checkouts_config_is_used_in_another_directory_and_needs_every_key(snakemake):
    snakemake.write({"config/config.yaml": DEFAULTS.read_text().replace("5..50", "3")})
    assert "at T=3" in snakemake("paper", "-d", "other")
    snakemake.write({"config/config.yaml": "run: edited\n"})
    assert "config.yaml, so that file needs every key" in snakemake("edited", fails=True)


def test_a_repeated_key_is_warned_of_once(snakemake):
    again = DEFAULTS.read_text() + "claims: {games: 1, seed: 1}\n"
    snakemake.write({"config/config.yaml": again, "mine.yaml": "claims:\n  seed: 1\n  seed: 2\n"})
    said = snakemake("paper", "--configfile", "mine.yaml")
    assert "mine.yaml, line 3: `seed` is given again, so that of line 2 is ignored" in said
    assert said.count("`claims` is given again") == 1


def test_a_run_named_on_the_command_line_keeps_its_name(snakemake):
    snakemake("2024", "--config", "run=2024")
    assert 'put run: "010" in a config' in snakemake("10", "--config", "run=010", fails=True)


def test_a_game_a_method_and_a_run_named_by_numbers_are_built(tmp_path):
    project = Project(tmp_path)
    config = "{run: 7, games: {2024: {file: toy.csv}}, methods: {1: {function: pdhg}}, "
    config += "comparison: {methods: [1], iterations: 10}}"
    project.write({"test.yaml": config, "toy.csv": "3,-1\n-2,4\n"})
    project.build("data/7/games/2024/solution.json", "data/7/games/2024/runs/1.json")
    solution = json.loads((project / "data/7/games/2024/solution.json").read_text())
    assert solution["value"] == pytest.approx(1)


def test_the_files_of_an_importing_workflow_are_its_own(tmp_path):
    ours = Project(tmp_path / "ours")
    theirs = Project.found_at(shutil.copytree(ROOT / "examples/module", tmp_path / "theirs"))
    theirs.environment, theirs.configs = ours.environment, ["more.yaml"]
    theirs.write({"more.yaml": "run: yes\naltgda:\n  claims:\n"})
    assert theirs.planned()["altgda_search"] == 4
    theirs.write({"more.yaml": "altgda: {games: {no: {file: Snakefile}}}"})
    assert "games: a name was read as False" in theirs.build("--dry-run", fails=True)
