"""`compare` on a dict of games, and with each method at its own stepsize and measure."""

import pickle

import numpy as np
import pytest
from scipy.sparse import dok_array

import altgda
from altgda.errors import InputError
from altgda.theory.instances import random_game, random_starts

GAMES = {"normal": random_game("normal", 4, 6), "uniform": random_game("uniform", 5, 3)}
BALL = altgda.Game(GAMES["normal"], X=altgda.Ball(), Y=altgda.Ball())
GRID = ["0.1/L", "0.45/L", "0.9/L", 50.0]


def test_the_table_has_each_games_and_methods_own_run():
    found = altgda.compare(GAMES, ["altgda", "extragradient", "rm+"], iterations=60)
    table = altgda.table(found)
    assert len(table) == 6 and isinstance(found["normal"], altgda.Comparison)
    for row in table.itertuples():
        alone = altgda.run(GAMES[row.game], row.method, iterations=60)
        assert (row.gap, row.products, row.iterations) == (alone.gap, alone.products[-1], 60)
        assert row.stepsize == pytest.approx(alone.stepsize or np.nan, nan_ok=True)
    assert (
        table["best"].tolist()
        == (table["gap"] == table.groupby("game")["gap"].transform("min")).tolist()
    )
    assert repr(found).count("*") == 2 and repr(pickle.loads(pickle.dumps(found))) == repr(found)


@pytest.mark.parametrize("measure", ["average", "last", "regret_x"])
def test_the_best_of_a_list_is_chosen_on_each_game_by_the_methods_own_measure(measure):
    options = {"stepsize": {"ogda": {"best_of": GRID}}, "measure": {"ogda": measure}}
    found = altgda.compare(GAMES, ["ogda", "altgda"], iterations=40, **options)
    for name, A in GAMES.items():
        gaps = [altgda.run(A, "ogda", iterations=40, stepsize=s, measure=measure).gap for s in GRID]
        best = found[name]["ogda"]
        assert best.gap == min(
            gaps
        ) and best.stepsize_rule == f"{GRID[np.argmin(gaps)]}".removesuffix(".0")
        assert best.stepsize_origin == "best of 0.1/L, 0.45/L, 0.9/L, 50"
        assert (found[name]["altgda"].measure, found[name]["altgda"].stepsize_origin) == (
            "average",
            "default",
        )


def test_one_list_serves_all_methods_that_take_a_stepsize_and_a_tolerance_does_not_choose():
    A, grid = GAMES["normal"], {"best_of": np.array([0.001, 0.2])}
    found = altgda.compare(A, ["altgda", "rm+"], stepsize=grid, iterations=500, tolerance=0.05)
    assert [run.stepsize for run in found.values()] == [0.2, None]
    assert found["altgda"].converged and found["altgda"].steps < 500
    assert "0.2 is the best of 0.001, 0.2" in repr(found)


def test_runs_that_end_at_rounding_error_tie_and_the_sooner_one_is_kept():
    A, options = [[3, -1], [-1, 1]], {"iterations": 3000, "measure": "last"}
    for grid in ["0.3/L", "0.45/L"], ["0.45/L", "0.3/L"]:
        found = altgda.compare({"a": A}, ["ogda", "popov"], stepsize={"best_of": grid}, **options)
        table = altgda.table(found)
        assert table["gap"].max() < 1e-13 and table["best"].all()
        assert set(table["stepsize_rule"]) == {"0.45/L"}


def test_a_regret_does_not_compete_with_gaps():
    found = altgda.compare(
        GAMES, ["altgda", "simgda"], iterations=50, measure={"altgda": "regret_x"}
    )
    table = altgda.table(found)
    assert set(table.loc[table.groupby("game")["gap"].idxmin(), "method"]) == {"altgda"}
    assert set(table.query("best")["method"]) == {"simgda"}
    legend = [text.get_text() for text in altgda.plot(found).legends[0].get_texts()]
    assert legend == ["AltGDA, average regret of x", "SimGDA"]


def test_a_method_is_left_out_of_a_game_on_whose_sets_it_is_not_defined():
    with pytest.warns(UserWarning, match=r"ball: rm\+ is not defined"):
        found = altgda.compare(
            {"ball": BALL, 0.5: GAMES["normal"]}, ["rm+", "altgda"], iterations=9
        )
    assert {game: [*runs] for game, runs in found.items()} == {
        "ball": ["altgda"],
        "0.5": ["rm+", "altgda"],
    }
    with pytest.raises(InputError, match="None of the methods"), pytest.warns(UserWarning):
        altgda.compare({"ball": BALL}, ["rm+"])


def test_the_plot_has_a_panel_for_each_game_one_legend_and_a_band_over_the_starts():
    games = {name: random_game(name, 4, 6) for name in ("normal", "uniform", "binary")}
    x0, y0 = random_starts(4, 6, 3)
    found = altgda.compare(
        games, ["altgda", "ogda"], iterations=50, x0=x0, y0=y0, measure={"ogda": "last"}
    )
    fig = altgda.plot(found)
    assert [ax.get_title() for ax in fig.axes] == list(games)
    (legend,) = fig.legends
    assert [text.get_text() for text in legend.get_texts()] == [
        "AltGDA",
        "Optimistic GDA, last iterate",
    ]
    for ax, runs in zip(fig.axes, found.values(), strict=True):
        assert len(ax.collections) == 2
        assert ax.lines[0].get_ydata() == pytest.approx(runs["altgda"].gaps.mean(axis=0))
    with pytest.raises(InputError, match="a panel for each game"):
        altgda.plot(found, ax=fig.axes[0])


def test_a_sparse_matrix_that_is_a_dict_is_one_game_and_poker_has_its_names():
    assert isinstance(
        altgda.compare(dok_array(np.eye(2)), "altgda", iterations=3), altgda.Comparison
    )
    assert altgda.solve("kuhn").value == pytest.approx(-1 / 18)


@pytest.mark.parametrize(
    ("games", "options", "message"),
    [
        ({}, {}, "dict of games is empty"),
        ({"a": [[1, 2], [3]]}, {}, "The game 'a' of the dict"),
        ({1: [[1]], "1": [[2]]}, {}, "Two games are named 1"),
        (GAMES, {"stepsize": {"best_of": []}}, "list its stepsizes"),
        (GAMES, {"stepsize": {"best_of": "0.1/L"}}, "list its stepsizes"),
        (GAMES, {"stepsize": {"altgda": {"best": [1]}}}, "list its stepsizes"),
        (GAMES, {"stepsize": {"best_of": [0.1, "1/2L"]}}, "must be a positive number"),
        (GAMES, {"measure": {"ogda": "last"}}, "measure has an entry for 'ogda'"),
    ],
)
def test_bad_input_is_refused_before_any_run(games, options, message):
    with pytest.raises(InputError, match=message):
        altgda.compare(games, "altgda", iterations=10**12, **options)
