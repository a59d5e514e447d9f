"""The look that all figures share, and saving them to bytes."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from graphcode_core.protocols import notice

INK = "#1c2430"
MUTED = "#667085"
POSITIVE = "#2166ac"
NEGATIVE = "#d6452b"
RING, TRACK = "#39465a", "#e6e9ef"  # of a gauge
# Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#000000")

_STYLE = {
    "text.parse_math": False,  # a $ in a name is only a $
    "text.color": INK,
    "font.size": 9,
    "axes.edgecolor": "#c5cad3",
    "axes.labelcolor": MUTED,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.axisbelow": True,
    "grid.color": "#edeff3",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # TrueType, which journals ask for
    "svg.fonttype": "none",
    "svg.hashsalt": "graphcode",  # the same result gives the same bytes
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MOST_PIXELS = 16e6


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this block; the user's own settings do not apply."""
    from matplotlib import style

    with style.context(["default", _STYLE]):
        yield


def new_figure(width: float, height: float, layout: Any = "constrained") -> Any:
    """A figure of this size in inches, which needs no screen."""
    from matplotlib.figure import Figure

    return Figure((width, height), layout=layout)


def saved(figure: Any, file_format: str) -> bytes:
    """The figure as a file."""
    stream = io.BytesIO()
    dots = min(200, (_MOST_PIXELS / figure.get_size_inches().prod()) ** 0.5)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=file_format, dpi=dots, metadata=_UNDATED.get(file_format))
    figure.set_layout_engine(None)  # it is laid out now, which another format need not repeat
    if file_format != "svg" and any("missing from font" in str(each.message) for each in caught):
        notice(f"The font of {file_format.upper()} figures lacks letters of some names. Use SVG.")
    return stream.getvalue()


def sign_colour(value: float) -> str:
    return NEGATIVE if value < 0 else POSITIVE


def shortened(name: str, length: int) -> str:
    """The name, without its middle if it is too long: names often differ only at one end."""
    half = (length - 1) // 2
    return name if len(name) <= length else f"{name[: length - 1 - half]}…{name[-half:]}"


def thousands(value: float, _position: int | None = None) -> str:
    """A tick label."""
    return f"{value:,.10g}".replace("-", "−")
