"""What waveatlas raises and warns of."""

from collections.abc import Sequence


class WaveAtlasError(Exception):
    """A problem that the user can mend. The message names the file or key, cause and remedy."""


class WaveAtlasWarning(UserWarning):
    """Something that the user should know before relying on a result."""


def listing(names: Sequence[object], most: int = 40) -> str:
    """Names for a message, quoted and kept short."""
    shown = ", ".join(repr(str(name)[:60]) for name in names[:most]) or "nothing"
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
