"""What waveatlas raises and warns of."""


class WaveAtlasError(Exception):
    """A problem that the user can mend. The message names the file or key, cause and remedy."""


class WaveAtlasWarning(UserWarning):
    """Something that the user should know before relying on a result."""
