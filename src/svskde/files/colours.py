"""Colours that readers with any common colour blindness can tell apart (Paul Tol's schemes)."""

from matplotlib import colormaps
from matplotlib.colors import to_hex

BLUE, RED, GREEN, YELLOW, CYAN, PURPLE, GREY = (
    "#4477AA", "#EE6677", "#228833", "#CCBB44", "#66CCEE", "#AA3377", "#777777",
)  # fmt: skip
ORANGE = "#EE7733"
_MUTED = (
    "#88CCEE", "#332288", "#DDCC77", "#117733", "#CC6677",
    "#44AA99", "#882255", "#999933", "#BBBBBB", "#AA4499",
)  # fmt: skip


def ramp(count: int) -> list[str]:
    """For values that have an order."""
    return [to_hex(colormaps["viridis"](0.9 * k / max(count - 1, 1))) for k in range(count)]


def variable_colours(count: int) -> list[str]:
    """Variable j has the same colour in every figure."""
    return list(_MUTED[:count]) if count <= len(_MUTED) else ramp(count)
