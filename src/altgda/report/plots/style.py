"""The style of every figure, and how a figure is saved.

Figures have the paper's text width, colours that are safe for colour-blind readers, and the
settings in `matplotlibrc`. A method's `Style` becomes Matplotlib's options for a line here.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial, wraps
from io import BytesIO
from itertools import chain, count, product
from os import PathLike
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
import numpy as np
from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase, RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from altgda.errors import InputError
from altgda.formats.storage import atomic
from altgda.report.names import Style, style_indices
from altgda.report.plots.pdf_pages import own_fonts

P = ParamSpec("P")
R = TypeVar("R")
LineOptions = dict[str, Any]  # keyword arguments of Matplotlib's `plot`

WIDTH = 5.5  # inches
SCREEN_WIDTH = 700  # pixels
# From seaborn's "colorblind" palette. Importing it would take longer than drawing most figures.
COLOURS = ["#0173b2", "#d55e00", "#029e73", "#cc78bc", "#de8f05", "#56b4e9", "#ca9161", "#949494"]
COLOURS += ["#332288", "#882255", "#999933", "#000000", "#e8c800", "#117733"]  # after Paul Tol's
# Each built-in method has a colour that was chosen: `colour` would go on with a neon green.
MORE_COLOURS = [(0.6, 0.0, 0.9), "#663311", "#5566ee", "#ee3377"]
ALIKE = 0.2  # a distance in RGB
DASHES = ["-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1, 1.2)), (0, (7, 2))]
MARKERS = "os^Dv<>PXp*hd"
GUIDE: LineOptions = {"color": "0.3", "linewidth": 0.7, "linestyle": (0, (1, 1.5))}
# The metadata of each format. The date is left out, so that a figure always has the same bytes.
# Matplotlib has no way to leave it out of PostScript.
_FORMATS = {".pdf": {"CreationDate": None}, ".png": {}, ".svg": {"Date": None}, ".eps": {}}
_STYLE: list[str | Path] = ["default", Path(__file__).with_name("matplotlibrc")]
_FILE_GROUPS = "savefig.", "pdf.", "ps.", "svg.", "pgf."  # settings of a file, and not of a look
_OTHER_FONTS = "pdf.use14corefonts", "ps.useafm"  # these would put Helvetica in place of ours


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Run a function under our style, and leave the caller's own Matplotlib settings alone."""

    @wraps(draw)
    def wrapper(*args: P.args, **options: P.kwargs) -> R:
        with matplotlib.style.context(_STYLE):
            return draw(*args, **options)

    return wrapper


class PaperFigure(Figure):
    """A figure that keeps our style whenever it is drawn. A notebook shows it without pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        # The file is open by now, and its text must be written for the fonts that it will embed.
        settings = _file_settings()
        with matplotlib.style.context(_STYLE), rc_context(settings):
            super().draw(renderer)

    def savefig(self, *args: Any, **options: Any) -> None:
        with _style_for_saving():
            super().savefig(*args, **options)

    def set_canvas(self, canvas: FigureCanvasBase) -> None:
        """Every new canvas calls this, so a user's own and an unpickled one print in our style."""
        canvas.print_figure = partial(self._print, canvas.print_figure)  # type: ignore[method-assign]
        super().set_canvas(canvas)

    def _print(
        self, print_figure: Callable[..., R], filename: Any, *args: Any, **options: Any
    ) -> R:
        with _style_for_saving(), ExitStack() as stack:
            if isinstance(filename, PdfPages):
                stack.enter_context(own_fonts(filename))
            elif _is_postscript(filename, options.get("format")):
                # This is not in `matplotlibrc`, because it also changes how a PDF encodes its text.
                stack.enter_context(rc_context({"ps.fonttype": 42}))
            return print_figure(filename, *args, **options)

    @styled
    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(picture := BytesIO(), format="png")
        return picture.getvalue(), {"width": SCREEN_WIDTH}


def _file_settings() -> dict[Any, Any]:
    return {key: rcParams[key] for key in rcParams if key.startswith(_FILE_GROUPS)}


@contextmanager
def _style_for_saving() -> Iterator[None]:
    """Our style, except for the settings of files that the user has changed."""
    changed = {
        key: value
        for key, value in _file_settings().items()
        if value != rcParamsDefault[key] and key not in _OTHER_FONTS
    }
    with matplotlib.style.context(_STYLE), rc_context(changed):
        yield


def _is_postscript(file: Any, file_format: str | None) -> bool:
    suffix = Path(file).suffix[1:] if isinstance(file, str | PathLike) else None
    return (file_format or suffix or rcParams["savefig.format"]).lower() in ("ps", "eps")


def figure(height: float) -> Figure:
    """An empty figure of this height, in inches. Call it inside a `styled` function."""
    return PaperFigure(figsize=(WIDTH, height))


def plain(text: str, length: int) -> str:
    """A user's text, cut to this length and escaped for Matplotlib.

    Matplotlib reads text between dollar signs as a formula, and leaves a label out of the legend if
    it begins with an underscore.
    """
    text = text if len(text) <= length else text[: length - 1] + "…"
    return text.replace("$", r"\$").replace("_", " _", text.startswith("_"))


@cache
def colour(style_index: int) -> Any:
    """A colour of the palette. Beyond it, the one furthest from white and from all earlier ones."""
    if style_index < len(palette := [*COLOURS, *MORE_COLOURS]):
        return palette[style_index]
    taken = np.array([to_rgb("white"), *(to_rgb(colour(k)) for k in range(style_index))])
    choices = np.array(list(product(np.linspace(0, 0.9, 7), repeat=3)))
    distances = np.linalg.norm(choices[:, None] - taken, axis=2).min(axis=1)
    return tuple(choices[distances.argmax()].tolist())


def colours_like(chosen: Iterable[str]) -> set[int]:
    """The style indices whose colours a reader could take for one of these."""
    palette = np.array([to_rgb(colour(k)) for k in range(len(COLOURS) + len(MORE_COLOURS))])
    distances = (np.linalg.norm(palette - to_rgb(each), axis=1) for each in chosen)
    return {int(k) for distance in distances for k in np.flatnonzero(distance < ALIKE)}


def line_style(style: Style) -> LineOptions:
    """The options for a method's curve."""
    return {
        "color": style.colour or colour(style.style_index),
        "linestyle": DASHES[style.style_index % len(DASHES)],
        "label": legend_text(style),
    }


def legend_text(style: Style) -> str:
    """A method's name for Matplotlib. Only the user's `math` and a note's η become formulas."""
    text = style.written(lambda text: plain(text, 90), lambda math: f"${math}$")
    return text.replace(", η ", r", $\eta$ ")


def points_style(style: Style) -> LineOptions:
    """The options for a curve of a few points, which has markers in place of dashes."""
    points = {"marker": MARKERS[style.style_index % len(MARKERS)], "markersize": 2.4}
    return line_style(style) | points | {"linestyle": "-", "linewidth": 0.8}


def unused_styles(ax: Axes, names: Sequence[str], captions: Sequence[str]) -> list[Style]:
    """A style for each new curve on these axes, in a colour that no other curve there has.

    A built-in method gets its usual colour if that is free. If two different names have the same
    caption, the names are shown instead.
    """
    usual, taken = style_indices(names), {to_hex(line.get_color()) for line in ax.lines}
    named = list(zip(names, captions, strict=True))
    styles = []
    for name, caption in named:
        spare = (k for k in count() if k not in usual.values())
        index = next(k for k in chain([usual[name]], spare) if to_hex(colour(k)) not in taken)
        taken.add(to_hex(colour(index)))
        is_ambiguous = any(other != name and text == caption for other, text in named)
        styles.append(Style(name if is_ambiguous else caption, index))
    return styles


def check_format(file: str | Path) -> None:
    if Path(file).suffix.lower() not in _FORMATS:
        raise InputError(f"{file}: a figure's name must end in {', '.join(_FORMATS)}.")


def _shows_data(ax: Axes) -> bool:
    drawn = [line.get_xydata() for line in ax.lines] + [c.get_offsets() for c in ax.collections]
    return any(np.isfinite(np.asarray(points)).all(axis=1).any() for points in drawn)


@styled
def save(fig: Figure, *files: str | Path, preview: bool = False) -> None:
    """Write the figure to each file, with a watermark if it is a `preview`."""
    if not any(map(_shows_data, fig.axes)):
        raise InputError(f"{files[0]} would be blank: there is no finite number to draw.")
    if preview:
        words = "PREVIEW: reduced sizes, not the paper's results"
        fig.text(0.5, 0.5, words, ha="center", va="center", size=15, rotation=15, alpha=0.25)
    for file in files:
        check_format(file)
        with atomic(file) as scratch:
            fig.savefig(scratch, metadata=_FORMATS[scratch.suffix.lower()])
        fig.set_layout_engine("none")  # the layout is slow, so the other formats reuse it
