"""Pictures, by where their ink lies. Fonts and layout move it a little on other machines."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import maximum_filter

from svskde.numerics.types import Array

# Pixels are averaged in squares of this side, and ink may lie this many squares from its place.
_SQUARE, _REACH = 4, 2
# Out of 255, in any of red, green and blue.
_VISIBLE = 40
# The share of ink that may be astray. docs/workflow.md has the shares that were seen.
_SAME_VERSION, _OTHER_VERSION = 0.02, 0.1


def _ink(picture: Image.Image, size: tuple[int, int]) -> Array:
    coarse = size[0] // _SQUARE, size[1] // _SQUARE
    return 255 - np.asarray(picture.convert("RGB").resize(coarse, Image.Resampling.BILINEAR), float)


def _astray(ink: Array, other: Array) -> float:
    """The share of `ink` that has none like it nearby in `other`."""
    nearby = maximum_filter(other, 2 * _REACH + 1, axes=(0, 1))
    unmatched, inked = (np.any(x > _VISIBLE, axis=2).sum() for x in (ink - nearby, ink))
    return float(unmatched / max(inked, 1))


def ink_astray(old: Image.Image, new: Image.Image) -> float:
    one, other = _ink(old, old.size), _ink(new, old.size)
    return max(_astray(one, other), _astray(other, one))


def differences(name: Path, reference: Path, result: Path) -> Iterator[str]:
    with Image.open(reference) as old, Image.open(result) as new:
        if not all(
            math.isclose(*sides, abs_tol=2) for sides in zip(old.size, new.size, strict=True)
        ):
            yield f"{name}: has {new.width} × {new.height} pixels, not {old.width} × {old.height}"
            return
        # Matplotlib signs its pictures. Other versions set margins, ticks and legends differently.
        signatures = {picture.info.get("Software") for picture in (old, new)}
        limit = _OTHER_VERSION if len(signatures - {None}) == 2 else _SAME_VERSION
        if (share := ink_astray(old, new)) > limit:
            yield f"{name}: {share:.0%} of its ink is not where the reference has it"
