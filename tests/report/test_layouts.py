"""Figures are legible in one column of a paper, and follow a user's Matplotlib style file."""

import logging
import re
import warnings

import matplotlib as mpl
import pytest
import sample_figures as samples
from legibility import faults
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.image import imread

import altgda
from altgda.errors import InputError
from altgda.report.names import Style
from altgda.report.plots.page import page_layout
from altgda.report.plots.run_curves import games_figure
from altgda.report.plots.style import colours_like, save
from altgda.report.plots.style_files import read_style_file
from altgda.report.plots.wrapping import text_width, wrapped

pytestmark = pytest.mark.filterwarnings("error")
JOURNAL = """\
figure.figsize: 3.5, 2.6
figure.autolayout: True
figure.constrained_layout.use: False
savefig.bbox: tight
savefig.dpi: 100
pdf.fonttype: 3
ps.fonttype: 3
text.usetex: True
font.family: No Such Font
axes.prop_cycle: cycler(color=['k', 'r']) + cycler(ls=['-', ':'])
"""


@pytest.fixture
def style(tmp_path):
    def write(content):
        file = tmp_path / "journal.mplstyle"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    return write


@pytest.fixture(autouse=True)
def nothing_is_logged(caplog):
    """Matplotlib logs a missing font or glyph, where other libraries would warn."""
    yield
    logged = [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.WARNING]
    assert not [message for message in logged if "font cache" not in message]


def legend(fig):
    return [text.get_text() for text in fig.legends[0].get_texts()]


@pytest.mark.parametrize("name", samples.FIGURES)
def test_every_figure_is_legible_in_a_column(name, tmp_path):
    with page_layout(3.25):
        fig = samples.FIGURES[name]()
        assert faults(fig, tmp_path / "a.png", preview=True) == []
    assert imread(tmp_path / "a.png").shape[1] == pytest.approx(3.25 * 250, abs=0.5)


@pytest.mark.parametrize(("width", "columns"), [(2.5, 2), (6.75, 4)])
def test_the_panels_are_arranged_for_the_width(width, columns, tmp_path):
    with page_layout(width):
        fig = samples.games(4, samples.LONG, samples.TITLE)
    assert faults(fig, tmp_path / "a.png") == []  # saved outside the block, it keeps its page
    assert (fig.get_figwidth(), fig.axes[0].get_gridspec().ncols) == (width, columns)


def test_the_default_layout_changes_nothing_and_no_layout_outlives_its_block(style, tmp_path):
    before = dict(mpl.rcParams.copy())
    with page_layout(3.25, style("font.size: 11")):
        samples.worst_case()
    save(samples.worst_case(), tmp_path / "without.png")
    with page_layout():
        save(samples.worst_case(), tmp_path / "with.png")
    assert (tmp_path / "with.png").read_bytes() == (tmp_path / "without.png").read_bytes()
    assert dict(mpl.rcParams.copy()) == before


def test_what_cannot_be_honoured_is_overridden_and_said_once(style, tmp_path):
    files = [tmp_path / f"a.{suffix}" for suffix in ("pdf", "eps", "svg", "png")]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with page_layout(3.25, style(JOURNAL)):
            save(samples.worst_case(), *files)
    said = "\n".join(str(each.message) for each in caught)
    causes = "line 8: text.usetex", "pdf.fonttype", "ps.fonttype", "figsize", "No Such", "linestyle"
    assert len(caught) == len(causes) and all(cause in said for cause in causes)
    assert "font.family: cmr10" in said and {each.filename for each in caught} == {__file__}
    pdf, eps, svg = (file.read_bytes() for file in files[:3])
    assert re.search(rb"/MediaBox \[ 0 0 234 ", pdf) and b'width="234pt"' in svg
    assert re.search(rb"%%HiResBoundingBox: 0\.0+ 0\.0+ 234\.0+ ", eps)
    assert imread(files[3]).shape[1] == 325
    assert b"/Type3" not in pdf and b"/CIDFontType2" in pdf
    assert set(re.findall(rb"/FontType (\d+) def", eps)) == {b"42"}


def test_sizes_colours_and_lines_follow_the_style(style):
    text = "font.size: 12\nytick.labelsize: 7\nlines.linewidth: 2.2\naxes.grid: False\n"
    with page_layout(9, style(text + "axes.prop_cycle: cycler(color=['ff0000', '0173b0'])")):
        fig = samples.worst_case(count=3)
        assert 0 in colours_like(["red"]) and colours_like(["#0173b2"]) == {1}
    assert colours_like(["#0173b2"]) >= {0}
    ax = fig.axes[0]
    assert ax.title.get_size() == ax.xaxis.label.get_size() == 12.75
    assert ax.get_xticklabels()[0].get_size() == 11.25 and ax.get_yticklabels()[0].get_size() == 7
    assert fig.legends[0].get_texts()[0].get_size() == 12
    assert ax.lines[0].get_linewidth() == 1.6 and not ax.get_xgridlines()[0].get_visible()
    assert [to_hex(line.get_color()) for line in ax.lines] == ["#ff0000", "#0173b0", "#d55e00"]


def test_computer_modern_draws_the_glyphs_that_it_lacks_or_misplaces(style, tmp_path):
    shown = {"altgda": Style("my_method é", 0), "simgda": Style("η × −1 é", 1, math="x")}
    with page_layout(3.25, style("font.family: cmr10\nmathtext.fontset: cm")):
        fig = samples.methods(1, shown)
        assert faults(fig, tmp_path / "a.png") == []
        save(fig, tmp_path / "a.pdf")
    assert b"Cmr10" in (tmp_path / "a.pdf").read_bytes()
    assert r"\pm" in fig.get_supylabel() and r"\_" in legend(fig)[0]


def test_a_larger_font_and_titles_at_the_left_are_legible(style, tmp_path):
    with page_layout(3.25, style("font.size: 10\naxes.titlelocation: left")):
        assert faults(samples.games(2, title=samples.TITLE), tmp_path / "a.png") == []


def test_a_figure_that_is_higher_than_a_page_says_so(tmp_path):
    fig = samples.rates()
    fig.set_figheight(10)
    with pytest.warns(UserWarning, match="10.0 inches high"):
        save(fig, tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (b"font.sise: 9", "no setting 'font.sise'. Did you mean font.size"),
        (b"font.size: big", "font.size cannot be 'big'.*Correct the value"),
        (b"font.size: 0", "positive"),
        (b"font.size = 9", "no colon"),
        (b"axes.facecolor: #eeeeee", "starts a comment"),
        (b'font.family: "Times', "quote"),
        (b"axes.prop_cycle: cycler(", "axes.prop_cycle cannot be"),
        (b"# Caf\xe9", "UTF-8"),
    ],
)
def test_a_bad_style_is_refused_with_its_line(style, line, words):
    with pytest.raises(InputError, match=f"(?s)journal.mplstyle, line 3: .*{words}"):
        read_style_file(style(b"# A style\naxes.grid: False\n" + line))


def test_a_missing_style_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_style_file(tmp_path / "none.mplstyle")


def test_a_style_from_windows_is_the_same_style(style):
    clean = read_style_file(style("font.size: 9\n\naxes.grid: False  # none\n"))
    assert clean == {"font.size": 9, "axes.grid": False}
    assert read_style_file(style("\ufefffont.size: 9\r\n\r\naxes.grid: False # none\r\n")) == clean


@pytest.mark.parametrize(
    "text", ["w" * 80, r"costs \$1 or \$2 " * 4, "a $" + r"\frac{a + b}{c} + " * 12 + "d$"]
)
def test_long_words_and_formulas_are_wrapped_and_lose_nothing(text):
    lines = wrapped(text, font := FontProperties(size=8), 1.2)
    assert "\n" in lines and text_width(lines, font) <= 1.2
    assert re.sub(r"[\s$]|{}", "", lines) == re.sub(r"[\s$]", "", text)


def test_the_games_legend_keeps_its_order_and_says_where_a_gap_is_0():
    solved = altgda.compare([[1]], ["simgda"], iterations=9)
    games = {"a": solved, "b": {name: samples.runs()[name] for name in samples.METHODS[:3]}}
    fig = games_figure(games, samples.USUAL, {"a": "Trivial", "b": "Random"})
    assert legend(fig) == ["AltGDA", "SimGDA (gap 0 in Trivial)", "Extragradient"]
