"""A slim copy of the figures' font.

For every PDF, matplotlib parses a whole font to embed a few of its letters. With the six thousand
of DejaVu Sans that takes a third of a figure's time. The full font supplies any that are left out.
"""

import atexit
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager, get_data_path

from waveatlas.scratch import scratch_folder

_FULL, _SLIM = "DejaVu Sans", "DejaVu Sans Slim"
_FILES = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
_LETTERS = "".join(map(chr, range(32, 127))) + "°±²³·×áéíñóúβμξσ–—“”…−≤≥"
_FAMILY_NAMES = (1, 16)  # their numbers in a font's table of names
_UNUSED_TABLES = ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]  # the `kern` table stays


@cache
def font_families() -> list[str]:
    """The slim font and then the full one. The first call makes the former."""
    held = ExitStack()
    atexit.register(held.close)
    folder = held.enter_context(scratch_folder())
    for name in _FILES:
        font = TTFont(Path(get_data_path(), "fonts", "ttf", name), recalcTimestamp=False)
        options = subset.Options(legacy_kern=True, glyph_names=True)
        options.drop_tables += _UNUSED_TABLES
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=_LETTERS)
        subsetter.subset(font)
        for record in font["name"].names:
            if record.nameID in _FAMILY_NAMES:
                record.string = _SLIM
        font.save(folder / name)
        font_manager.fontManager.addfont(folder / name)
    return [_SLIM, _FULL]


def missing_letters(text: str) -> str:
    """Those that the font lacks, each once."""
    unusual = [letter for letter in dict.fromkeys(text) if not letter.isascii()]
    font = font_manager.get_font(Path(get_data_path(), "fonts", "ttf", _FILES[0]))
    return "".join(letter for letter in unusual if not font.get_char_index(ord(letter)))
