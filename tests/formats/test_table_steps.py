"""Each step from cells to a game: what it reads, what it asks about, and what it leaves alone."""

import csv
import pickle
import re

import numpy as np
import pytest
from project import ROOT
from reading import offers, parse

import altgda
from altgda import InputError
from altgda.formats import results
from altgda.formats.options import Options
from altgda.formats.stored_games import stored_game, write_game
from altgda.formats.tables.pipeline import table_game
from altgda.formats.tables.text import read_table

SAMPLES = ROOT / "tests/data/tables"
with (SAMPLES / "expected.csv").open() as file:
    EXPECTED = list(csv.DictReader(file))
G = [[5, -3], [-4, 6]]
SKEW = [[0, 3, -2], [-3, 0, 5], [2, -5, 0]]
RATES = [[50, 64, 42], [36, 50, 70], [58, 30, 50]]
SHARES = np.divide(RATES, 100).tolist()
WIDE = [[8, -3, 4], [-5, 7, 1], [2, 0, -6]]


def read(text, **options):
    """A semicolon with spaces around it ends a line."""
    return parse(text.replace(" ; ", "\n").encode(), "game", **options)


@pytest.mark.parametrize("sample", EXPECTED, ids=lambda sample: sample["file"])
def test_a_sample_has_its_value_or_is_refused_for_a_cause(sample):
    try:
        game = parse((SAMPLES / sample["file"]).read_bytes(), sample["file"])
    except InputError as error:
        assert sample["accept"] != "value"
        assert re.search("Pass --|general-sum|opposite cells|formula|merged", str(error))
    else:
        assert "{}x{}".format(*game.A.shape) == sample["shape"]
        assert altgda.solve(game).value == pytest.approx(float(sample["value"]), abs=1e-9)


MARKUP = [
    ("A = [5, -3; -4, 6]; % mine", G, "brackets"),
    ("A = [5 -3 % up ; -4 6];", G, "brackets"),
    ("A = [5 -3 ; -4 6]", G, "brackets"),
    ("A = [5 ... ; -3; -4 6]", G, "brackets"),
    (">>> A = np.array([[5., -3.], ;     [-4., 6.]], dtype=np.float32)", G, "brackets"),
    ("tensor([[ 5, -3], ;  [-4,  6]], device='cpu')", G, "brackets"),
    ("[[5 ;  -3] ;  [-4 ;  6]]", G, "brackets"),
    ("{{5, -3}, {-4, 6}}", G, "brackets"),
    ("[ 5 -3] ; [-4  6]", G, "brackets"),
    ("     [,1] [,2] ; [1,]    5   -3 ; [2,]   -4    6", G, "Labels"),
    (r"$A=\begin{bmatrix}\frac{10}{2}&-3\\-\tfrac82&\mathbf{6}\\\end{bmatrix}$.", G, "LaTeX"),
    (r"\left(\begin{array}{@{}r|r} 5 & - 3 \\[2pt] -4 & 6 \end{array}\right)", G, "LaTeX"),
    (r"& Left & Right \\ \hline % 1 & 2 ; Up & $5$ & $-3$ \\ Down & --4 & 600\% \\", G, "LaTeX"),
    (r"\frac{1\,000}{200} & -\frac{1\,200}{400} \\ -4 & 6", G, "LaTeX"),
    ("(5, -3) ; (-4, 6)", G, "tuples"),
    ("# mine ; Payoffs ; (5, -3) ; (-4, 6)", G, "tuples"),
    ("|a|b| ; |-|-| ; |[5][run]|-3| ; |-4|6|", G, "bars"),
    ("A = [(5, -3), ;  (-4, 6)]", G, "tuples"),
    ("[['big a', 'x', 5], ['big a', 'y', -3], ['b', 'x', -4], ['b', 'y', 6]]", G, "Each line"),
    ("A = ;  ;    1.0e-02 * ;  ;  500.0  -300 ;  -400 600 ; B = ;  -5 3 ;  4 -6", G, "factor"),
    ("|a|b| ; |-|-| ; |[**5**](a_(1).md)|**[-3](b)**| ; |-4|[6](c 'd')|", G, "bars"),
    (r"\rowcolor{red!20} 5 & \textcolor{blue}{-3} \\ -4 & \cellcolor[gray]{0.9}6", G, "LaTeX"),
    ("| | a | b | ; |-|:-:|-| ; | **c** | `5` | $-3$ | ; | d | *\\-4* | **6** |", G, "bars"),
]
NUMBERS = [
    ("1½;-¾ ; ⅓;2 ½", [[1.5, -0.75], [1 / 3, 2.5]], "No labels"),
    (",a,b ; c,$5,($3) ; d,$(4),6", G, "in brackets"),
    ("(4),6 ; 5,(3)", G[::-1], "in brackets"),
    (",a,b ; c,5 ± 0.1,-3* ; d,-4 (0.2),6 [5-7]", G, "Only the first number"),
    ("c 5 (n=9) -3 (n=12) ; d -4 (n=1) 6 (n=3)", G, "Only the first number"),
    (",a,b ; c,6:4,2½–7½ ; d,10:0,5 - 5", [[0.6, 0.25], [1, 0.5]], "share won"),
    (",a,b ; a,5/5,6/4 ; b,4/6,5/5", [[0.5, 0.6], [0.4, 0.5]], "share won"),
    ("1 000    -3 ;    -4     6", [[1000, -3], [-4, 6]], "single space"),
    ("up    1 1/2   -3 ; down     -4    6", [[1.5, -3], [-4, 6]], "single space"),
    (
        ",a,b,c ; a,5,6/4,3/7 ; b,4/6,5,8/2 ; c,7/3,2/8,5",
        [[0.5, 0.6, 0.3], [0.4, 0.5, 0.8], [0.7, 0.2, 0.5]],
        "share won",
    ),
    (";L;R ; U;5,00 €;(3,00 €) ; D;(4,00 €);6,00 €", G, "in brackets"),
    ("U  500 %  -300 % ; D  -400 %  600 %", G, "percentage"),
    ("c 500% (140) -300% (9) ; d -400% (7) 600% (8)", G, "Only the first number"),
    ("50%,0.25 ; 0,100%", [[0.5, 0.25], [0, 1]], "is what it says"),
]
DIAGONALS = [
    (",3,-2 ; -3,,5 ; 2,-5,", SKEW, "filled with 0,"),
    ("Player,1,2,3 ; a,*,3,-2 ; b,-3,*,5 ; c,2,-5,*", SKEW, "filled with 0,"),
    ("a\tXXX\t3\t-2 ; b\t-3\tXXX\t5 ; c\t2\t-5\tXXX", SKEW, "filled with 0,"),
    (
        ",Ann,Bob,Cy ; Ann,-,41,42 ; Bob,59,-,58 ; Cy,58,42,-",
        [[50, 41, 42], [59, 50, 58], [58, 42, 50]],
        "filled",
    ),
    ("x 3 -2 ; -3 x 5 ; 2 -5 x", SKEW, "filled with 0,"),
    ("    3 -2 ; -3     5 ;  2 -5", SKEW, "filled with 0,"),
    ("a b c ; a 3 -2 ; b -3 5 ; c 2 -5", SKEW, "filled with 0,"),
    (
        "          A   B   C ; big fish      3  -2 ; eel      -3       5 ; cod       2  -5",
        SKEW,
        "fill",
    ),
    ("big fish - 3 -2 ; eel -3 - 5 ; cod 2 -5 -", SKEW, "filled with 0,"),
    (",1,2,3 ; 1,—,64,42 ; 2,36,—,70 ; 3,58,30,—", RATES, "filled with 50,"),
    (",a,b,c ; a,nan,64%,42% ; b,36%,nan,70% ; c,58%,30%,nan", SHARES, "filled with 0.5,"),
    (",b,a,c ; a,3,,-2 ; b,,-3,5 ; c,-5,2,", [[3, 0, -2], [0, -3, 5], [-5, 2, 0]], "filled"),
    (
        ",.667,.2 ; .333,,.813 ; .8,.188,",
        [[0.5, 0.667, 0.2], [0.333, 0.5, 0.813], [0.8, 0.188, 0.5]],
        "filled",
    ),
    (",a,b,see ; a,,3,-2 ; b,-3,,5 ; sea,2,-5,", SKEW, "filled with 0,"),
    (",1,0 ; 0,,1 ; 1,0,", [[0.5, 1, 0], [0, 0.5, 1], [1, 0, 0.5]], "filled with 0.5,"),
]
LONG = [
    ("big a  x  5 ; big a  y  -3 ; b  x  -4 ; b  y  6", G, "Each line"),
    ("i;j;u ; O;L;5,0 ; O;R;-3,0 ; U;L;-4 ; U;R;6,0", G, "Each line"),
    ("u,me,you ; 5,a,x ; -3,a,y ; -4,b,x ; 6,b,y", G, "Each line"),
    (",level_0,level_1,0 ; 0,0,0,5 ; 1,0,1,-3 ; 2,1,0,-4 ; 3,1,1,6", G, "Each line"),
    (
        "0.0 0.0 8 ; 0.0 1.0 -3 ; 0.0 2.0 4 ;  ; 1.0 0.0 -5 ; 1.0 1.0 7 ; 1.0 2.0 1",
        WIDE[:2],
        "Each",
    ),
    ("a,x,5 ; b,x,-4 ; a,y,-3 ; b,y,6", G, "Each line"),
    ("a 1 5 ; b 1 -4 ; a 2 -3 ; b 2 6", G, "Each line"),
    ("Results ;  ; i;j;u ; 1;1;5,0 ; 1;2;-3 ; 2;1;-4 ; 2;2;6", G, "Skipped 1 line"),
    (",me,you,u ; 0,a,x,5 ; 1,a,y,-3 ; 2,b,x,-4 ; 3,b,y,6", G, "Each line"),
    ("me,you,u,v ; a,x,5,-4 ; a,y,-3,4 ; b,x,-4,5 ; b,y,6,-5", G, "add up to 1 "),
    (
        "i j u ; 2 1 3 ; 1 1 1 ; 1 2 2 ; 3 2 6 ; 2 2 4 ; 3 1 5",
        [[1, 2], [3, 4], [5, 6]],
        "Each line",
    ),
    ("a,b,3 ; a,c,-2 ; b,a,-3 ; b,c,5 ; c,a,2 ; c,b,-5", SKEW, "filled with 0,"),
]
SUMMARIES = [
    (",Road,Sea,Air,Summe ; N,8,-3,4,9 ; C,-5,7,1,3 ; S,2,0,-6,-4", WIDE, "'Summe'.*sum"),
    (",Sum,Road,Sea,Air ; N,9,8,-3,4 ; C,3,-5,7,1 ; S,-4,2,0,-6", WIDE, "'Sum'.*sum"),
    (",a,b,c ; N,8,-3,4 ; C,-5,7,1 ; S,2,0,-6 ; Schnitt,1.67,1.33,-0.33", WIDE, "row .*mean"),
    ("a,b,c,Min,Max ; 8,-3,4,-3,8 ; -5,7,1,-5,7 ; 2,0,-6,-6,2", WIDE, "minimum.*maximum"),
    (",a,b,c ; Summe,5,4,-1 ; N,8,-3,4 ; C,-5,7,1 ; S,2,0,-6", WIDE, "row 'Summe'"),
    ("a,b,c,Mean,SD ; 8,-3,4,3,5.57 ; -5,7,1,1,6 ; 2,0,-6,-1.33,4.16", WIDE, "mean.*deviation"),
    ("a,b,c,Mean,SD ; 8,-3,4,3,4.55 ; -5,7,1,1,4.9 ; 2,0,-6,-1.33,3.4", WIDE, "mean.*deviation"),
    (",a,b,c ; Avg,1.66667,1.33333,-0.333333 ; N,8,-3,4 ; C,-5,7,1 ; S,2,0,-6", WIDE, "'Avg'"),
    (",a,b,,Total ; c,5,-3,,2 ; d,-4,6,,2", G, "empty columns.*'Total'"),
    (",a,b,Total ; c,5,-3,2 ; d,-4,6,2 ; Total,1,3,4", G, "'Total'.*'Total'"),
    (",a,b,? ; c,5,-3,-3 ; d,-4,6,-4 ; !,5,6", G, "minimum.*maximum"),
    ("Us;Meta;a;b;c ; a;20%;50;64;42 ; b;45%;36;50;70 ; c;35%;58;30;50", RATES, "'Meta'.*share"),
    (",a,b,c,Pts ; a,,64,42,106 ; b,36,,70,106 ; c,58,30,,88", RATES, "'Pts'.*filled"),
    ("#,Deck,a,b,c ; 1,a,50,64,42 ; 2,b,36,50,70 ; 3,c,58,30,50", RATES, "before the rows' names"),
    (
        "     a   b   c  Pts ; a       64  42  106 ; b   36      70  106 ; c   58  30       88",
        RATES,
        "filled",
    ),
]
BOTH_PLAYERS = [
    ("[5, -5] [-3, 3] ; [-4, 4] [6, -6]", G, "both players"),
    ("5,-5 -3,3 ; -4,4 6,-6", G, "both players"),
    ("(5, 5) (-3, 13) ; (-4, 14) (6, 4)", G, "add up to 10 "),
    (",a,b ; c,(5,-5),(-3,3) ; d,(-4,4),(6,-6)", G, "both players"),
    ("c\t5/-5\t-3/3 ; d\t-4/4\t6/-6", G, "both players"),
    ("[[(5, -5), (-3, 3)], [(-4, 4), (6, -6)]]", G, "both players"),
    (",a,a,b,b ; c,5,-5,-3,3 ; d,-4,4,6,-6", G, "has another"),
    (",a,b,a,b ; c,5,-3,-5,3 ; d,-4,6,4,-6", G, "has another"),
    (",a,b ; c,5,-3 ; d,-4,6 ; c,-5,3 ; d,4,-6", G, "second matrix"),
    ("Player 1 ; ,a,b ; c,5,-3 ; d,-4,6 ;  ; Player 2 ; ,a,b ; c,-5,3 ; d,4,-6", G, "second"),
    ("A = [5 -3; -4 6] ; B = [-5 3; 4 -6]", G, "second matrix"),
    (",a,b ; c,5,-3 ; ,-5,3 ; d,-4,6 ; ,4,-6", G, "has another"),
    ("Player 1 ; 8 -3 4 ; -5 7 1 ; Player 2 ; -8 3 -4 ; 5 -7 -1", WIDE[:2], "second matrix"),
    (",a,b,Sum ; c,5,-3,2 ; d,-4,6,2 ; B ; ,a,b,Sum ; c,5,13,18 ; d,14,4,18", G, "'Sum'.*to 10 "),
    (",0,1 ; 0,5,-3 ; 1,-4,6 ;  ; ,0,1 ; 0,-5,3 ; 1,4,-6", G, "second matrix"),
    ("2 2 ; 5 -3 ; -4 6 ;  ; -5 3 ; 4 -6", G, "size, 2 × 2.*second matrix"),
    ("3 3 ; 8 -3 4 ; -5 7 1 ; 2 0 -6", WIDE, "size, 3 × 3"),
    ("2 ; 5 -3 ; -4 6", G, "size, 2 × 2"),
]
BESIDE_THE_PAYOFFS = [
    (",a,b,Tier ; c,5,-3,S ; d,-4,6,A", G, "remarks"),
    (",a,b ; c,5,-3 ; d,-4,6,only in run 2", G, "remarks"),
    (",a,b,Notes ; c,5,-3,2019 ; d,-4,6,", G, "remarks"),
    (",a,b,Comment ; c,5,-3 ; d,-4,6", G, "remarks"),
    (",why,a,b ; c,safe,5,-3 ; d,safe,-4,6", G, "remarks"),
    ("   a   b  why ; c  5  -3  a safe one ; d -4   6  NaN", G, "remarks"),
    ("5,-3,up ; -4,6,down", G, "'up' labels the rows"),
    ("me,you,u,why ; a,x,5,luck ; a,y,-3, ; b,x,-4, ; b,y,6,skill", G, "remarks"),
    (",,a,b ; c,1,5,-3 ; ,2,-4,6", G, "'1' labels the rows"),
    ("me,you,u ; a,x,5 ; ,y,-3 ; b,x,-4 ; ,y,6", G, "Each line"),
    ("         L   R ; Plan 5   5  -3 ; Plan 10 -4   6", G, "'5' labels the rows"),
    (",u,u ; theirs,5,15 ; mine,, ; 10,5,-3 ; 20,-4,6", G, "'mine' on line 3"),
    (",a,b ; safe,5,-3 ; #2 seed,-4,6", G, "Labels"),
    ("# seed 42 n 9 ; c 5 -3 ; d -4 6", G, "1 comment line"),
    (',a,b,why ; 1 ... 9,5,-3,"runs 1, ..., 5" ; d,-4,6,', G, "remarks"),
    (",a,b ; #1,5,-3 ; #2,-4,6", G, "Labels"),
    (",a,b ; # seen 3 times ; c,5,-3 ; # run 2 ; d,-4,6", G, "2 comment lines"),
]
MATRIX_MARKET = [
    ("array unsigned-integer general ; 1 2 ; 5 ; 3", [[5, 3]], "array"),
    ("array real skew-symmetric ; 3 3 ; -3 ; 2 ; -5", SKEW, "mirrored"),
    ("array real symmetric ; % 9 9 ; 2 2 ; 1 ; 2 ; 3", [[1, 2], [2, 3]], "mirrored"),
    ("coordinate pattern symmetric ; 2 2 2 ; 1 1 ; 2 1", [[1, 1], [1, 0]], "not list are 0"),
    ("coordinate real general ; 1 2 0", [[0, 0]], "not list are 0"),
]
BANNER = "%%MatrixMarket matrix "
PLAIN = [
    (",a,b ; c,5,-3 ; d,-4,6 ; Banned,-999,-999", [*G, [-999, -999]], "Labels"),
    (",a,b,Banned ; c,5,-3,1e9 ; d,-4,6,1e12", [[5, -3, 1e9], [-4, 6, 1e12]], "Labels"),
    ("5,-3 ; -4,6 ; -70.5,90", [*G, [-70.5, 90]], "No labels"),
    (",Rock,Paper,Well ; Rock,0,-1,-1 ; Paper,1,0,1", [[0, -1, -1], [1, 0, 1]], "Labels"),
    (",a,b,Max ; a,1,2,9 ; b,3,4,5 ; Max,0,8,1", [[1, 2, 9], [3, 4, 5], [0, 8, 1]], "Labels"),
    (
        "3e-12,-1e-12,2e-12 ; -2e-12,4e-12,1e-12 ; 1e-12,0,-3e-12",
        np.multiply([[3, -1, 2], [-2, 4, 1], [1, 0, -3]], 1e-12),
        "No labels",
    ),
    ("1,-2,-1 ; 0,2,2 ; 2,-1,1", [[1, -2, -1], [0, 2, 2], [2, -1, 1]], "No labels"),
    (
        "serve,left,right,body ; flat,14,32,23 ; kick,28,11,19 ; ALL,42,43,42",
        [[14, 32, 23], [28, 11, 19]],
        "Dropped the row 'ALL'",
    ),
    ("go up 5 -3 ; go in -4 6 ; be up 1 2 ; be in 3 4", [*G, [1, 2], [3, 4]], "Labels"),
    (
        "1 2/3 3/2 ; 3/2 1 2/3 ; 2/3 3/2 1",
        [[1, 2 / 3, 1.5], [1.5, 1, 2 / 3], [2 / 3, 1.5, 1]],
        "No",
    ),
    ("2/3 1/4 ; 1/4 2/3", [[2 / 3, 1 / 4], [1 / 4, 2 / 3]], "No labels"),
    (",L,R ; U,1 1/2,2 ; D,3,-2 1/4", [[1.5, 2], [3, -2.25]], "Labels"),
    ("0,0,1 ; 0,1,0 ; 1,0,0 ; 1,1,1", [[0, 0, 1], [0, 1, 0], [1, 0, 0], [1, 1, 1]], "No labels"),
    ("1,-1 ;  ; -1,1", [[1, -1], [-1, 1]], "No labels"),
    ("5 -3 -5 3 ; -4 6 4 -6", [[5, -3, -5, 3], [-4, 6, 4, -6]], "--read-as bimatrix"),
    ("5 -3 ; -4 6 ;  ; 1 2 ; 3 4", [*G, [1, 2], [3, 4]], "not a second matrix"),
    (',"(2,0)","(1,1)" ; "(3,0)",5,-3 ; "(2,1)",-4,6', G, "Labels"),
    ("  5 100  20 300 ;  10 200   3 400", [[5, 100, 20, 300], [10, 200, 3, 400]], "No labels"),
    ("1,2,3 ; 8,-3,4", [[1, 2, 3], [8, -3, 4]], "first row, '1, 2, 3', is read as payoffs"),
    ("0,5,2 ; 1,-4,7", [[0, 5, 2], [1, -4, 7]], "first column, '0, 1', is read as payoffs"),
    ("0,1,0 ; 0,0,1 ; 1,0,0", [[0, 1, 0], [0, 0, 1], [1, 0, 0]], "zeros are read as payoffs"),
]


@pytest.mark.parametrize(
    ("text", "payoffs", "note"),
    [
        *(MARKUP + NUMBERS + DIAGONALS + LONG + SUMMARIES + BOTH_PLAYERS + PLAIN),
        *BESIDE_THE_PAYOFFS,
        *((BANNER + text, *rest) for text, *rest in MATRIX_MARKET),
    ],
)
def test_what_is_read_is_noted(text, payoffs, note):
    game = read(text)
    np.testing.assert_allclose(game.payoffs, payoffs, rtol=1e-15)
    assert re.search(note, " ".join(game.notes))


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("5 -3 ; -4 6 ;  ; -5 3 ; 4 -6", {"bimatrix": G, "matrix": [*G, [-5, 3], [4, -6]]}),
        ("5,-5,-3,3 ; -4,4,6,-6", {"bimatrix": G, "matrix": [[5, -5, -3, 3], [-4, 4, 6, -6]]}),
        ("a,1 ; b,2 ; a,3 ; b,7", {"matrix": [[1], [2], [3], [7]]}),
        ("3,7 6,4 ; 5,5 1,9", {"bimatrix": [[3, 6], [5, 1]]}),
        ("2 2 ;  ; 5 -3 ; -4 6", {"sized": G, "matrix": [[2, 2], *G]}),
        (
            "1,1,5 ; 1,2,-3 ; 2,1,-4 ; 2,2,6",
            {"long": G, "matrix": [[1, 1, 5], [1, 2, -3], [2, 1, -4], [2, 2, 6]]},
        ),
        (
            "6/4,2/8 ; 5/5,9/1",
            {"scores": [[0.6, 0.2], [0.5, 0.9]], "literal": [[1.5, 0.25], [1, 9]]},
        ),
        ("1/1,4/1 ; 1/4,1/1", {"scores": [[0.5, 0.8], [0.2, 0.5]], "literal": [[1, 4], [0.25, 1]]}),
        ("3-1,1-9 ; 2-2,1-0", {"scores": [[0.75, 0.1], [0.5, 1]]}),
        ("58%,40 ; 45,0", {"percent": [[0.58, 0.4], [0.45, 0]], "literal": [[0.58, 40], [45, 0]]}),
        (
            "2 400   -700 ; -900   1 600",
            {
                "thousands": [[2400, -700], [-900, 1600]],
                "literal": [[2, 400, -700], [-900, 1, 600]],
            },
        ),
        ("L,R ; (45),120 ; (30),80", {"accounting": [[-45, 120], [-30, 80]]}),
        ("58,42;95,5 ; 93,7;70,30", {"bimatrix": [[58, 95], [93, 70]]}),
        ("U  2 400  1 100 ; D  1 300  3 500", {"thousands": [[2400, 1100], [1300, 3500]]}),
        ("1 ½   2 ; 3     1 ¼", {"thousands": [[1.5, 2], [3, 1.25]]}),
        ("5/5 -3/13 ; -4/14 6/4", {"bimatrix": G, "literal": [[1, -3 / 13], [-4 / 14, 1.5]]}),
        (",a,b ; c,5,-3 ; % bluff,-4,6", {"rows": G, "comments": G[:1]}),
        (",a,b ; c,5,-3 ; # d,-4,6", {"rows": G, "comments": G[:1]}),
        (
            "me,you,won,lost ; a,x,1,3 ; a,y,2,0 ; b,x,3,1 ; b,y,4,4",
            {"scores": [[0.25, 1], [0.75, 0.5]]},
        ),
        ("5,(3) ; (4),6 ;  ; (5),3 ; 4,(6)", {"bimatrix": G}),
        ("5 ± 1,-3 ± 1 ; -4 ± 1,6 ± 1 ;  ; -5 ± 1,3 ± 1 ; 4 ± 1,-6 ± 1", {"bimatrix": G}),
        ("6-4,3-7 ; 2-8,5-5 ;  ; 4-6,7-3 ; 8-2,5-5", {"bimatrix": [[0.6, 0.3], [0.2, 0.5]]}),
        ("5,(3) ; -4,6", {"accounting": G}),
        ("5 (3) ; 4 (6)", {"accounting": [[5, -3], [4, -6]]}),
    ],
)
def test_a_doubt_names_the_readings_that_settle_it(text, readings):
    with pytest.raises(InputError) as refusal:
        read(text)
    for word, payoffs in readings.items():
        assert f"--read-as {word}" in str(refusal.value)
        np.testing.assert_allclose(read(text, read_as=word).payoffs, payoffs, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "name", "payoffs"),
    [
        (",Sea,Air,Both ; c,15,-3,12 ; d,-14,6,-8", "Both", [[15, -3], [-14, 6]]),
        (
            "15,-3,12 ; -14,6,-8 ; 27,4,31 ; 9,-22,-13",
            "column 3",
            [[15, -3], [-14, 6], [27, 4], [9, -22]],
        ),
        (",a,b,c,Games ; a,50,64,42,310 ; b,36,50,70,95 ; c,58,30,50,800", "Games", RATES),
        (",a,b,c,Overall ; a,50,64,42,49.1 ; b,36,50,70,55 ; c,58,30,50,47", "Overall", RATES),
        (
            ",N,S,E ; North,120,-40,35 ; South,-55,90,20 ; Both,120,90,35",
            "Both",
            [[120, -40, 35], [-55, 90, 20]],
        ),
        (",a,b,Row min ; c,5,-3,-3 ; d,-4,6,4", "Row min", G),
        (
            ",a,b,c,Games ; a,50,63,42,12 ; b,35,50,69,8 ; c,56,30,50,9",
            "Games",
            [[50, 63, 42], [35, 50, 69], [56, 30, 50]],
        ),
        (",a,Total,b ; c,5,9,-3 ; d,-4,1,6", "Total", G),
        (",a,b ; c,5,-3 ; d,-4,6 ; Games played,7,4", "Games played", G),
        (",a,b ; c,5,-3 ; d,-4,6 ; Spiele,120,80", "Spiele", G),
        (",a,b,Anteil ; c,500,-300,0.2 ; d,-400,600,0.3", "Anteil", [[500, -300], [-400, 600]]),
        (",a,b,Visits ; c,55,47,150 ; d,46,56,210", "Visits", [[55, 47], [46, 56]]),
        (",a,b,Average ; c,5,-3,1.4 ; d,-4,6,0.2", "Average", G),
        (",a,,b ; c,5,1,-3 ; d,-4,2,6", "column 2", G),
        (",a,b, ; c,5,-3,1 ; d,-4,6,7", "column 3", G),
        ("agent,seed,a,b,c ; p,0,8,-3,4 ; p,1,-5,7,1 ; q,0,2,0,-6", "seed", WIDE),
        (",policy,a,b,c ; 0,0,8,-3,4 ; 1,1,-5,7,1 ; 2,2,2,0,-6", "policy", WIDE),
        ("          L   R ; Route 66  5  -3 ; Lane 9   -4   6", "column 1", G),
        (",a,b,Sea ; c,5,-3,TBD ; d,-4,6,TBD", "Sea", G),
        (",a,b,e ; c,5,-3,u ; d,-4,6,v", "e", G),
        ("0.5,0.8 ; 0.9,0.2 ; 120,80", "row 3", [[0.5, 0.8], [0.9, 0.2]]),
        (",a,b ; c,5,-3 ; d,-4,6 ; Runden,100,100", "Runden", G),
        (",a,b,flag ; c,5,-3, ; d,-4,6,", "flag", G),
        (",a,b,ok ; c,5,-3,True ; d,-4,6,False", "ok", G),
        (",a,b ; ,1,2 ; c,5,-3 ; d,-4,6", "row 1", G),
        (",a,b,Cost ; c,5,-3,5k ; d,-4,6,2k", "Cost", G),
        (",a,b,Total ; a,5,-3,9 ; b,-4,6,5 ; Total,0,8,1", "Total", G),
        ("me,you,u,games ; a,x,5,9 ; a,y,-3,7 ; b,x,-4,3 ; b,y,6,8", "games", G),
    ],
)
def test_a_line_that_may_be_no_strategy_is_named_for_dropping(text, name, payoffs):
    with pytest.raises(InputError, match=f"--drop.*'{name}'"):
        read(text)
    game = read(text, drop=name)
    assert game.payoffs.tolist() == payoffs and f"Dropped '{name}', as asked." in game.notes


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (r"\frac13\begin{pmatrix}1&2\\3&4\end{pmatrix}", {}, "part of a formula"),
        (r"A=-\begin{pmatrix}1&2\\3&4\end{pmatrix}", {}, "part of a formula"),
        (r"\begin{pmatrix}1&2\\3&4\end{pmatrix}^\top", {}, "part of a formula"),
        ("A = [1 2; 3 4]'", {}, "game"),
        ("A = [7 - 4 2; 3 - 6 5]", {}, "'-' is not a number"),
        ("| 1 | 2 | ; |---|---| ; | 5 | -3 | ; | -4 | 6 |", {}, "above the rule.*--labels columns"),
        ("A = 2 * [1 2; 3 4]", {}, "game"),
        ("[[1 2 ... 5] ;  [3 4 ... 6]]", {}, "a print that was cut"),
        ("[[[1, -1], [2, -2]], [[3, -3], [4, -4]]]", {}, "game"),
        ("W,L ; L,W", {}, "line 2, column 2: 'W' is not a number, and nor is any other"),
        (",a ; b,3-1-2", {}, "line 2, column 2: '3-1-2' is not a number"),
        (",a,b ; a,,7 ; b,2,", {}, "too few to show their sum"),
        (",1,0 ; 0,,1 ; 2,0,", {}, "anything from 1 to 2"),
        (",a,b ; c,6-4,7 ; d,5-5,2-8", {}, "'7' is no score"),
        ("a,x,5 ; a,y,-3 ; b,x,-4", {}, "no line gives the payoff of 'b' against 'y'"),
        (
            "a,x,5 ; a,y,-3 ; b,x,-4 ; b,y,6 ; a,x,1",
            {},
            "line 5.* 'a' against 'x' is also on line 1",
        ),
        ("a,x,5 ; a,y,-3 ; b,x,-4 ; b,y,6 ; c,x", {}, "game"),
        (
            "1 1 5 ; 1 3 2 ; 2 2 7 ; 3 1 4 ; 3 3 9 ; 4 2 8",
            {},
            "no line gives the payoff of '1' against '2'",
        ),
        ("3 3 4 ; 1 2 5 ; 3 3 2 ; 2 1 7 ; 3 1 4", {}, "MatrixMarket"),
        (
            "i,j,u ; 0,0,7 ; 0,1,-4 ; 0,2,9 ; 1,0,-3 ; 1,2,-5",
            {},
            "no line gives the payoff of '1' against",
        ),
        ("a  x  5 ;    y -3 ; b  x -4 ;    y  6", {}, "give every line its row"),
        (",a,b,c ; a,5/5,6/4,3/7 ; b,4/6,5/5,7/4 ; c,7/3,3/7,5/5", {}, "score or a fraction"),
        ("# A ; 3 0 ; 5 1 ; # B ; 3 5 ; 0 1", {}, "general-sum"),
        (",P1,P2,P1,P2 ; c,3,3,0,5 ; d,5,0,1,1", {}, "general-sum"),
        ("a,x,5,1 ; a,y,-3,2 ; b,x,-4,3 ; b,y,6,4", {}, "general-sum"),
        (",a,,b, ; c,3,3,0,5 ; d,5,0,1,1", {}, "general-sum"),
        ("A = [3 0; 5 1] ; B = [3 5; 0 1]", {}, "general-sum"),
        ("(.02,.02) (0,.03) ; (.03,0) (.01,.01)", {}, "general-sum"),
        ("(3,-3) (-2,2.1) ; (1,-1) (0,0)", {}, "general-sum"),
        ("(3,-3) (-2,2) ; 1 (0,0)", {}, "'1' is not a pair"),
        (",a,a,b,b ; c,5,-5,-3,? ; d,-4,4,6,-6", {}, "line 2, column 5: '.' is not a number"),
        (",x,y,z ; a,-2,0,-4 ; b,-4,-4,-3 ; c,?,4,1", {}, "line 4, column 2: '.' is not a number"),
        ("A ; (1,-1) (2,-2) ; B ; (3,-3) (4,-4)", {}, "a second table seems to begin here"),
        (",a,b,c ; #1,3,-1,7 ; #2,-2,,1 ; d,5,0,-4", {}, "line 3, column 3: the cell is empty"),
        (",a,b,Total ; #1,5,-3, ; d,-4,6,2", {}, "line 2: found 2 payoffs"),
        (
            "i,j,run,u ; 0,0,0,2.5 ; 0,1,0,-1.5 ; 1,0,0,6.5 ; 1,1,0,7 ; 0,0,1,3 ; 0,1,1,-2",
            {},
            "could say which row and column",
        ),
        (",a,b ; c,5,-3 ; ,-5,3 ; d,-4,6 ; ,4,-6 ; e,1,2", {}, "row 2 .* has no label"),
        (",a,b ; #x,5,-3 ; #y,-4,6", {}, "--read-as rows"),
        ("1,2,3", {"read_as": "bimatrix"}, "do not divide"),
        ("1,2", {"read_as": "long"}, "not a row, a column and then a payoff"),
        ("1,2", {"read_as": "sized"}, "not the size"),
        ("", {"read_as": "long"}, "found no payoffs"),
        ("1,2", {"read_as": ["matrix", "long"]}, "as matrix and as long"),
        ("1,2", {"read_as": "wide"}, "read_as must be one of matrix"),
        ("1,2", {"drop": 2}, "drop must be a text"),
        ("1,2", {"drop": "Total"}, "no row or column is called 'Total'"),
        ("1,2", {"drop": "row 1"}, "leaves no payoffs"),
        (BANNER + "array real general ; 2 1 ; 1,5 ; 2", {}, "expected 2 entries of 1 .*'1,5'"),
        (BANNER + "array real general ; 2 2 ; 1 ; 2", {}, "expected 4 entries .* found 2"),
        (BANNER + "array complex general ; 1 1 ; 1 2", {}, "Complex"),
        (BANNER + "array real symmetric ; 1 2 ; 1", {}, "cannot be 1 × 2"),
        (BANNER + "array real general ; 99999 99999 ; 1", {}, "at most 10,000,000"),
        (BANNER + "coordinate real general ; 2 2 1 ; 0 1 5", {}, "row 0, column 1 is outside"),
        (BANNER + "coordinate real symmetric ; 2 2 2 ; 1 2 5 ; 2 1 5", {}, "given twice"),
        (BANNER + "array real general ; 1 1 ; 1", {"read_as": "long"}, "only to a table"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "cell",
    [
        r"-\frac{-1}{2}",
        r"-\mathbf{-3}",
        "-{-3}",
        r"\frac{1}{2}3",
        r"\frac123",
        r"2\frac32",
        "1 000/3",
    ],
)
def test_a_product_or_a_double_minus_is_not_taken_for_another_number(cell):
    with pytest.raises(InputError, match="is not a number"):
        read(r"5 & 7 \\ 9 & " + cell)


@pytest.mark.parametrize(
    ("text", "name", "shape"),
    [
        (",Net,Road,Sea,Air ; N,9,8,-3,4 ; C,3,-5,7,1 ; S,-4,2,0,-6", "Net", (3, 4)),
        (",a,b,c,All in ; N,8,-3,4,9 ; C,-5,7,1,3 ; S,2,0,-6,-4", "All in", (3, 4)),
        (",a,b,c ; N,8,-3,4 ; C,-5,7,1 ; S,2,0,-6 ; Mixed,1.67,1.33,-0.33", "Mixed", (4, 3)),
        ("a,b,c,Floor ; 8,-3,4,-3 ; -5,7,1,-5 ; 2,0,-6,-6", "Floor", (3, 4)),
        ("a,b,c,Seed ; 8,-3,4,2 ; -5,7,9,1 ; 6,0,-6,3", "Seed", (3, 4)),
        ("Bid 1,Bid 2,Bid 3 ; 11,23,34 ; 45,17,62 ; 8,31,39", "column 3", (3, 3)),
        (",R,P,S ; R,0,-1,1 ; P,1,0,-1 ; S,-1,1,0 ; Dynamite,1,1,1", "Dynamite", (4, 3)),
        ("a,x,15 ; a,y,-3 ; a,Both,12 ; b,x,-14 ; b,y,6 ; b,Both,-8", "Both", (2, 3)),
        (",x,y,Both ; a,15,-3,12 ; b,4,6,10 ; a,-15,3,-12 ; b,-4,-6,-10", "Both", (2, 3)),
    ],
)
def test_a_line_that_only_fits_is_asked_about_and_both_answers_give_a_game(text, name, shape):
    with pytest.raises(InputError) as question:
        read(text)
    drop, keep = offers(str(question.value))
    assert drop == {"drop": [name]}
    assert sum(read(text, drop=name).payoffs.shape) == sum(shape) - 1
    assert read(text, **keep).payoffs.shape == shape


def test_a_question_numbers_a_line_as_the_file_does():
    text = "Rank,Bid 1,Bid 2,Bid 3 ; 3,11,23,34 ; 1,45,17,62 ; 2,8,31,39"
    with pytest.raises(InputError, match="--drop 'column 4'"):
        read(text)
    assert read(text, drop="column 4").column_labels == ("Bid 1", "Bid 2")


def test_a_question_survives_pickling():
    with pytest.raises(InputError) as question:
        read("2 2 ;  ; 5 -3 ; -4 6")
    assert str(pickle.loads(pickle.dumps(question.value))) == str(question.value)


@pytest.mark.parametrize("text", [text for text, *_ in DIAGONALS + NUMBERS + BOTH_PLAYERS])
def test_the_steps_leave_their_table_as_it_was(text):
    table, untouched = (read_table(text.replace(" ; ", "\n"), "game", Options()) for _ in range(2))
    table_game(table, Options())
    assert table == untouched


def test_a_row_is_dropped_from_both_of_two_matrices():
    text = "5 -3 ; 9 9 ; -4 6 ;  ; -5 3 ; -9 -9 ; 4 -6"
    assert read(text, read_as="bimatrix", drop="row 2").payoffs.tolist() == G
    without_gap = text.replace(" ;  ; ", " ; ")
    assert read(without_gap, read_as="bimatrix", drop="row 2").payoffs.tolist() == G


def test_a_header_in_a_comment_and_a_total_are_settled_by_naming_the_labels():
    text = "# a b ; 2 5 -3 ; 1 -4 6"
    assert read(text, labels="both").column_labels == ("a", "b")
    assert read(text, labels="none").payoffs.shape == (2, 3)
    assert read(",a,b,Total ; c,5,-3,2 ; d,-4,7,3", labels="both").payoffs.shape == (2, 3)


def test_a_strategy_is_dropped_from_a_list_as_from_a_matrix():
    text = "me,you,u ; a,x,5 ; a,y,-3 ; b,x,-4 ; b,y,6 ; c,x,1"
    assert read(text, drop="c").payoffs.tolist() == read(text, drop="row 3").payoffs.tolist() == G


@pytest.mark.parametrize("cell", ["6-4", "60%"])
def test_a_column_dropped_from_a_list_leaves_no_trace_on_its_missing_diagonal(cell):
    lines = "a,b,3", "a,c,-2", "b,a,-3", "b,c,5", "c,a,2", "c,b,-5"
    text = "me,you,u,record" + "".join(f" ; {line},{cell}" for line in lines)
    assert read(text, drop="record").payoffs.tolist() == SKEW


@pytest.mark.parametrize(
    "text", ["(60, 40) (0, 100) ; (25, 75) (50%, 50%)", ",a,a,b,b ; c,60,40,0,100 ; d,25,75,50,50"]
)
def test_percentages_are_read_as_such_for_both_players(text):
    assert read(text, read_as="percent").payoffs.tolist() == [[0.6, 0], [0.25, 0.5]]


def test_a_large_list_of_coordinates_stays_sparse_even_between_rules(tmp_path):
    game = read(BANNER + "coordinate real general ; 5000 4000 1 ; 7 9 2.5")
    write_game(tmp_path / "game.npz", game)
    for each in game, stored_game(results.read(tmp_path / "game.npz")):
        assert (each.A.shape, each.A.nnz, each.A[6, 8]) == ((5000, 4000), 1, 2.5)


@pytest.mark.parametrize("statistic", ["median", "range", "standard deviation", "share"])
def test_a_statistic_under_a_name_that_we_do_not_know_is_asked_about(statistic):
    A = np.random.default_rng(1).integers(-50, 50, (6, 5))
    line = {
        "median": np.median(A, axis=1),
        "range": np.ptp(A, axis=1),
        "standard deviation": A.std(axis=1).round(2),
        "share": [0.1, 0.25, 0.05, 0.3, 0.18, 0.12],
    }[statistic]
    rows = [",".join(map(str, [name, *a, s])) for name, a, s in zip("PQRSTU", A, line, strict=True)]
    text = "\n".join([",Ant,Bee,Cat,Dog,Eel,Kennzahl", *rows]).encode()
    with pytest.raises(InputError, match=f"'Kennzahl' could be a strategy, or the {statistic}"):
        parse(text, "t.csv")
    np.testing.assert_array_equal(parse(text, "t.csv", drop=["Kennzahl"]).payoffs, A)
