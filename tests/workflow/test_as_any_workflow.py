"""What a user of Snakemake expects of any workflow."""

import re
import shutil
import tomllib

import forks
import pandas as pd
import pytest
import yaml
from project import ROOT, Project, finish, jobs_done
from snakemake.utils import available_cpu_count

RULES = "".join(file.read_text() for file in (ROOT / "workflow/rules").glob("*.smk"))
EXAMPLE = (ROOT / "examples/module/Snakefile").read_text()


def test_the_linter_finds_nothing(tmp_path):
    assert "in a good condition" in Project(tmp_path).build("--lint")


def test_every_rule_that_makes_something_has_a_script_a_log_and_an_environment():
    rules = re.findall(r"(?m)^(?:rule|checkpoint) (\w+):\n((?: .*\n)+)", RULES)
    lacking = [
        name
        for name, body in rules
        if not {"script", "log", "conda"} <= set(re.findall(r"(?m)^    (\w+):", body))
    ]
    assert len(rules) > 25 and lacking == ["extensions"]
    unstamped = [name for name, body in rules if f'stamp=stamp("{name}")' not in body]
    assert sorted(unstamped) == ["check", "extensions", "extensions_reference", "reference"]
    assert not re.search(r"(?m)^    run:|ancient\(|workflow\.\w+_settings", RULES)


def test_the_catalog_finds_its_files():
    assert (ROOT / "workflow/Snakefile").exists() and (ROOT / "config/README.md").exists()
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert usage["software-stack-deployment"]["conda"] and usage["report"]
    assert {"snakemake", "workflow"} <= set((ROOT / "README.md").read_text().lower().split())


def test_the_conda_environment_has_the_packages_requirements():
    *listed, pip = yaml.safe_load((ROOT / "workflow/envs/altgda.yaml").read_text())["dependencies"]
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    missing = set(required) - {line.replace("-base", "") for line in listed + pip["pip"]}
    outside_jobs = {"jsonschema", "pyyaml", "rich", "snakemake", "typer"}
    assert {line.partition(">")[0] for line in missing} == outside_jobs


@pytest.mark.parametrize(
    ("profile", "options", "cores"),
    [("cores: 7", [], 7), ("cores: 7", ["--cores", "5"], 5), ("jobs: 3", [], 3), ("", [], None)],
)
def test_a_users_profile_sets_the_cores_and_else_all_are_taken(tmp_path, profile, options, cores):
    project = Project(tmp_path)
    project.write({"mine/config.yaml": f"keep-going: true\n{profile}"})
    command = ["data/paper/instances/normal_2x2.npz", "--profile", "mine", *options]
    status, said = forks.snakemake(command, project.folder, project.environment())
    assert status == 0 and f"Provided cores: {cores or available_cpu_count()}" in said


def test_a_build_ends_without_waiting_for_the_schedulers_timers(tmp_path):
    targets = [f"data/quick/instances/normal_{n}x2.npz" for n in (2, 3)]
    finish(Project(tmp_path).start(*targets, "--max-jobs-per-timespan", "9/1d"))


@pytest.fixture
def theirs(tmp_path):
    """Another workflow, in another folder. It takes ours from the installed package."""
    ours = Project(tmp_path / "ours")
    project = Project.found_at(shutil.copytree(ROOT / "examples/module", tmp_path / "their paper"))
    project.environment, project.configs = ours.environment, ["config.yaml"]
    return project


def test_another_workflow_imports_ours_and_adds_a_rule(theirs):
    done = jobs_done(theirs.build())
    assert done == {"altgda_search": 4, "altgda_worst_case_table": 2, "advantage": 1}
    ours = pd.read_csv(ROOT / "data/reference/worst_case/altgda.csv", index_col="T")["value"]
    simgda = pd.read_csv(ROOT / "data/reference/worst_case/simgda.csv", index_col="T")["value"]
    ratios = pd.read_csv(theirs / "results/advantage.csv", index_col="T")["value"]
    assert list(ratios) == pytest.approx(list((simgda / ours)[[5, 6]]), rel=1e-4)
    assert not theirs.planned()

    config = (theirs / "config.yaml").read_text()
    theirs.write({"config.yaml": config.replace("5..6", "5..7")})
    assert theirs.planned()["altgda_search"] == 2


def test_an_imported_rule_can_be_changed(theirs):
    changed = """
use rule instance from paper as altgda_instance with:
    params:
        seed=config["seed"],
        starts=1,
"""
    theirs.write({"Snakefile": EXAMPLE + changed})
    game = "data/mine/instances/normal_2x2.npz"
    theirs.build(game, "--config", "seed=1")
    # Only the stamp can see this change, and only if it asks the rule that is in force.
    shutil.rmtree(theirs / ".snakemake")
    assert not theirs.planned(game, "--config", "seed=1")
    assert theirs.planned(game, "--config", "seed=2") == {"altgda_instance": 1}


def test_each_copy_of_an_imported_rule_has_its_own_stamp_or_is_refused(theirs):
    copies = """
use rule read_game from paper as again with:
    output: "data/mine/again/{game}.npz"
use rule read_game from paper as unstamped with:
    input: "g.csv"
    output: "data/mine/unstamped/{game}.npz"
"""
    snakefile = EXAMPLE.replace("paper as", "paper exclude check, reference as") + copies
    config = "altgda: {run: mine, games: {g: {file: g.csv}}}"
    theirs.write({"Snakefile": snakefile, "config.yaml": config, "g.csv": "1,0\n0,1"})
    first, second = "data/mine/games/g/game.npz", "data/mine/again/g.npz"
    theirs.build(first, second)
    theirs.write({"g.csv": "1,0\n0,2"})
    assert jobs_done(theirs.build(second)) == {"again": 1}
    assert theirs.planned(first, second) == {"altgda_read_game": 1}
    assert "unstamped has lost its stamp" in theirs.build("data/mine/unstamped/g.npz", fails=True)


def test_a_prefix_is_refused_with_its_remedy(theirs):
    theirs.write({"Snakefile": EXAMPLE.replace("    config:", '    prefix: "p"\n    config:')})
    assert "in place of a `prefix`" in theirs.build("p/data/mine/theory.json", fails=True)
