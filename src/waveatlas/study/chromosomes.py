"""Models written as chromosomes: Menéndez et al. (2009), section 4.1.

`10.10.1.00` has a gene for each harmonic of the location, each of the scale, the mean shape,
and each harmonic of the shape. Where a trend or covariates are candidates, two more groups
follow, for the location and for the scale.
"""

import re
from collections.abc import Sequence

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.terms import Terms


def chromosome(terms: Terms, selected: np.ndarray) -> str:
    return ".".join("".join(str(int(selected[i])) for i in group) for group in _genes(terms))


def named_terms(model: Sequence[str] | str, terms: Terms) -> tuple[str, ...]:
    """The terms of a model given as names, as names joined by commas, or as a chromosome."""
    if not isinstance(model, str):
        return tuple(model)
    code = model.strip("[] ")
    if not re.fullmatch(r"[01.]+", code):
        return tuple(name.strip() for name in model.split(",") if name.strip())
    genes = _genes(terms)
    if [len(group) for group in code.split(".")] != [len(group) for group in genes]:
        raise WaveAtlasError(
            f"the chromosome {model!r} does not suit these candidate terms; write it in the "
            f"form {chromosome(terms, terms.mask())}, or name the terms"
        )
    indices = (index for group in genes for index in group)
    switches = zip(indices, code.replace(".", ""), strict=True)
    return tuple(terms.names[index] for index, switch in switches if switch == "1")


def _genes(terms: Terms) -> list[list[int]]:
    """The index of each gene's first term, in the groups that dots divide."""
    firsts = {term.group: index for index, term in reversed(list(enumerate(terms.table)))}

    def group(parameter: int, *kinds: str) -> list[int]:
        indices = sorted(firsts.values())
        table = terms.table
        return [i for i in indices if table[i].parameter == parameter and table[i].kind in kinds]

    others = {term.kind for term in terms.table} - {"mean", "harmonic"}
    groups = [
        group(0, "harmonic"),
        group(1, "harmonic"),
        group(2, "mean"),
        group(2, "harmonic"),
        group(0, *others),
        group(1, *others),
    ]
    return [indices for indices in groups if indices]
