"""What waveatlas raises and warns of."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class WaveAtlasError(Exception):
    """A problem that the user can mend. The message names the file or key, cause and remedy.

    Examples
    --------
    >>> import waveatlas
    >>> try:
    ...     waveatlas.read_record("absent.csv")
    ... except waveatlas.WaveAtlasError as error:
    ...     print(error)
    absent.csv: no such file. Check the path.
    """


class WaveAtlasWarning(UserWarning):
    """Something that the user should know before relying on a result.

    Examples
    --------
    Make every notice an error, so that a script cannot pass over one:

    >>> import warnings
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> heights[100:103] = 99.0
    >>> with warnings.catch_warnings(action="error", category=waveatlas.WaveAtlasWarning):
    ...     waveatlas.fit_gev(waveatlas.monthly_maxima(heights).maximum, method="shrinkage")
    Traceback (most recent call last):
    waveatlas.errors.WaveAtlasWarning: values of exactly 99 are fitted as data. ...
    """


def warn(message: str, *, stacklevel: int = 2) -> None:
    """Issue a `WaveAtlasWarning`. `stacklevel` counts from the caller, as for `warnings.warn`."""
    warnings.warn(message, WaveAtlasWarning, stacklevel=stacklevel + 1)


@contextmanager
def held_notices() -> Iterator[list[str]]:
    """Hold back all warnings, and gather the text of waveatlas's own."""
    notices: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=WaveAtlasWarning) as caught:
        yield notices
    notices += [str(notice.message) for notice in caught if notice.category is WaveAtlasWarning]


def listing(names: Sequence[object], most: int = 40) -> str:
    """Names for a message, quoted and kept short."""
    shown = ", ".join(repr(str(name)[:60]) for name in names[:most]) or "nothing"
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
