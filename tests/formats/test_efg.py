"""Gambit's .efg files, into sequence form."""

import re

import numpy as np
import pytest
from trees import HEADER, as_efg, brute_force_value, random_tree, read

import altgda
from altgda import InputError
from altgda.formats import results
from altgda.formats.files import parse
from altgda.formats.stored_games import stored_game, write_game
from altgda.model.trees import sequence_form

WIN, LOSE = 't "" 1 "" { 1 -1 }\n', 't "" 2 "" { -1, 1 }\n'
BLUFF = f"""c "" 1 "" {{ "high" 1/2 "low" 1/2 }} 0
p "" 1 1 "high" {{ "raise" "fold" }} 0
p "" 2 1 "raised" {{ "meet" "pass" }} 0
t "" 3 "" {{ 2 -2 }}
{WIN}{LOSE}p "" 1 2 "low" {{ "raise" "fold" }} 0
p "" 2 1 0
t "" 4 "" {{ -2 2 }}
t "" 1
t "" 2
"""


def test_a_solution_has_the_names_of_the_file():
    solution = altgda.solve(read(BLUFF))
    assert solution.value == pytest.approx(1 / 3)
    assert solution.row_behaviour["high"] == {"raise": 1, "fold": 0}
    assert solution.row_behaviour["low"] == pytest.approx({"raise": 1 / 3, "fold": 2 / 3})
    assert solution.column_behaviour["raised"] == pytest.approx({"meet": 2 / 3, "pass": 1 / 3})
    assert solution.column_labels == ("∅", "raised: meet", "raised: pass")


def test_random_trees_have_the_value_of_their_normal_form():
    rng, tried = np.random.default_rng(0), 0
    while tried < 60:
        if (value := brute_force_value(tree := random_tree(rng))) is not None:
            assert altgda.solve(read(as_efg(tree, rng))).value == pytest.approx(value, abs=1e-8)
            tried += 1


def test_a_damaged_file_is_refused_or_is_a_game_that_can_be_solved():
    rng, refused = np.random.default_rng(0), 0
    words = '{ } " 0 1 2 3 -1 1/0 1e999 1e308 nan 0.5 t p c "" ² \\ \x00'
    junk = ["", "9" * 5000, *words.split()]
    for _ in range(100):
        words = re.split("( )", HEADER + as_efg(random_tree(rng, depth=3), rng))
        for _ in range(10):
            damaged, k = list(words), 2 * int(rng.integers(len(words) // 2))
            ways = [[junk[rng.integers(len(junk))]], words[k : k + 2] * 2, []]
            damaged[k : k + int(rng.choice([1, 1, 1, 9, 999]))] = ways[rng.choice([0, 0, 1, 2])]
            try:
                assert altgda.solve(parse("".join(damaged).encode(), "tree.efg")).gap < 1e-6
            except InputError as error:
                assert len(str(error)) < 400 and re.match("tree.efg|The payoffs", str(error))
                refused += 1
    assert 700 < refused < 990


def chance(*shares):
    listed = " ".join(f'"" {share}' for share in shares)
    return f'c "" 1 "" {{ {listed} }} 0\n' + WIN + LOSE * (len(shares) - 1)


@pytest.mark.parametrize(
    ("shares", "first"),
    [
        (["0.33"] * 3, 1 / 3),
        (["0.1666666666666667"] * 6, 1 / 6),
        (["3.33e-1", "6.66e-1", ".0005"], 0.333 / 0.9995),
        (["1", "0"], 1),
    ],
)
def test_rounded_probabilities_are_scaled_and_that_is_noted(shares, first):
    game = read(chance(*shares))
    assert altgda.solve(game).value == pytest.approx(2 * first - 1, abs=1e-14)
    is_off = abs(sum(map(float, shares)) - 1) > 1e-9
    assert any("scaled to sum to 1" in note for note in game.notes) == is_off


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (chance("0.5", "0.4"), "line 2: the chance probabilities sum to 0.9,"),
        (chance("0.5", "0.49"), "sum to 0.99,"),
        (chance("0.3", "0.3", "0.3"), "sum to 0.9,"),
        (chance("1/2", "499/1000"), "sum to 0.999,"),
        (chance("0.3333", "0.6660"), "sum to 0.9993,"),
        (chance(*["0.0"] * 300), "sum to 0,"),
        (chance("0.5", "0.4", *["0.0"] * 20), "sum to 0.9,"),
        (chance("1.5", "-0.5"), "line 2: a chance probability must be from 0 to 1"),
        (BLUFF.replace("{ -2 2 }", "{ -2 3 }"), "0 at line . but to 1 at line 10, .* general-sum"),
        (BLUFF.replace("2 1 0", '2 1 5 "" { 1 1 }'), "general-sum"),
        (BLUFF.replace("2 1 0", "3 1 0"), "line 9: expected player 1 or 2, but found '3'"),
        (BLUFF.replace("2 1 0", "1 1 0"), "line 9: player 1 .* set 1 at line 3.* imperfect recall"),
        (
            BLUFF.replace("2 1 0", '2 1 "" { "a" } 0'),
            "line 9: .* at line 4, but with other actions",
        ),
        (BLUFF.replace("2 1 0", "2 7 0"), "line 9: player 2's information set 7 is new"),
        (BLUFF.replace('t "" 1\n', 't "" 9\n'), "line 11: outcome 9 is new"),
        (BLUFF.replace('t "" 4', 't "" 3'), "line 10: outcome 3 already stands for other numbers"),
        (BLUFF.replace("{ 2 -2 }", "{ 2 -2 0 }"), "line 5: an outcome needs two payoffs"),
        (BLUFF.removesuffix('t "" 2\n'), "expected a node.* but found the end of the file"),
        (BLUFF + WIN, "line 13: expected the end of the file"),
        ('p "" 1 1 "" { "a" } 1 "" { 1e308 -1e308 }\nt "" 1', "line 3: the payoffs here are too"),
    ],
)
def test_a_bad_tree_is_refused_with_the_node_and_the_cause(body, message):
    with pytest.raises(InputError, match=f"^tree.efg.*{message}"):
        read(body)


def test_three_players_are_refused():
    with pytest.raises(InputError, match=r"names 3 players .*Ann, Bob, Cy"):
        parse((HEADER.replace("}", '"Cy" }') + BLUFF).encode(), "tree")


def test_payoffs_along_a_path_may_have_any_constant_sum_and_add_with_rounding():
    root = 'p "" 1 1 "" { "a" "b" } 1 "" { 1000.1 0.2 }\n'
    game = read(root + 't "" 2 "" { -1000 0.7 }\nt "" 3 "" { -999.3 0 }')
    assert altgda.solve(game).value == pytest.approx(0.8)
    assert "add up to 1 at every leaf" in game.notes[-1]


def test_names_that_are_missing_or_repeated_are_told_apart():
    body = BLUFF.replace('"low" {', '"high" {').replace('"raised"', '""').replace("pass", "meet")
    solution = altgda.solve(read(body))
    assert list(solution.row_behaviour) == ["high #1", "high #2"]
    assert list(solution.column_behaviour["1"]) == ["meet #1", "meet #2"]


def centipede(depth):
    """Whoever stops first loses 1, and at the end player 1 wins 1/2."""
    moves = (
        f'p "" {k % 2 + 1} {k} "" {{ "stop" "go" }} 0\n{(LOSE, WIN)[k % 2]}' for k in range(depth)
    )
    return "".join(moves) + 't "" 3 "" { 1/2 -1/2 }'


def test_the_deepest_tree_is_solved_and_played_and_a_deeper_one_is_refused():
    game = read(centipede(sequence_form.MAX_DEPTH))
    assert altgda.solve(game).value == pytest.approx(0.5)
    assert altgda.run(game, stepsize=0.1, iterations=3).gap > 0
    with pytest.raises(InputError, match="at most 10,000 moves deep"):
        read(centipede(sequence_form.MAX_DEPTH + 1))


@pytest.mark.parametrize("body", [BLUFF + WIN * 20 + "junk", BLUFF.replace("\n", " ")])
def test_too_many_nodes_are_refused_before_they_are_read_where_possible(body, monkeypatch):
    monkeypatch.setattr(sequence_form, "MAX_NODES", 10)
    with pytest.raises(InputError, match="at most 10 nodes"):
        read(body.replace("1/2", "junk", "junk" in body))


def test_trees_and_worst_games_pass_between_rules_whole(tmp_path):
    altgda.worst_case("altgda", iterations=2, stepsize=1).game.save(tmp_path / "worst.json")
    for game in read(BLUFF), read(WIN), altgda.read_game(tmp_path / "worst.json"):
        write_game(tmp_path / "game.npz", game)
        again = stored_game(results.read(tmp_path / "game.npz"))
        assert (again.notes, again.row_labels) == (game.notes, game.row_labels)
        assert altgda.solve(again).row_behaviour == altgda.solve(game).row_behaviour
        assert altgda.run(again, iterations=3).gap == altgda.run(game, iterations=3).gap
