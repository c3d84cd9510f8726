"""The caption and the colour of each curve that is added to some axes."""

import re
from itertools import chain, count

from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from altgda.model.methods import BUILT_IN
from altgda.report.names import Look, slots
from altgda.report.plots.style import colour

# A notebook gives each cell a file name that means nothing, so a legend shows only the function.
_USERS = re.compile(r"(?:.+?\.py|<.+?>|user):(?P<function>\w+)(?P<arguments>\(.*\))?", re.DOTALL)


def looks_on(ax: Axes, names: list[str]) -> list[Look]:
    """A built-in method keeps its colour, unless a curve on these axes has it already."""
    taken, own, looks = {to_hex(line.get_color()) for line in ax.lines}, slots(names), []
    for name in names:
        spare = (slot for slot in count() if slot not in own.values())
        slot = next(k for k in chain([own[name]], spare) if to_hex(colour(k)) not in taken)
        taken.add(to_hex(colour(slot)))
        looks.append(Look(_caption(name), slot))
    return looks


def family(name: str) -> str:
    """A method's name without its parameters."""
    parts = _USERS.fullmatch(name)
    return name[: parts.end("function")] if parts else name


def _caption(name: str) -> str:
    if name in BUILT_IN:
        return BUILT_IN[name].label
    parts = _USERS.fullmatch(name)
    return " ".join(filter(None, parts.groups())) if parts else name
