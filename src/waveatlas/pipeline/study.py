"""The design study of one of an atlas's sites."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import yaml

from waveatlas.config import parse_config
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.pipeline.folder import atomic_folder
from waveatlas.storage import load_result, write_text


def write_study(sites: str, out: str, *, name: str, config: str) -> None:
    """Study one site with the atlas's options. A site that cannot be fitted stops nothing."""
    from waveatlas.report.study.site import study_site

    atlas = parse_config(yaml.safe_load(config))
    site = load_result(sites).sel(site=name)
    record, coverage = site["maximum"], None
    if "daily_maximum" in site:
        record, coverage = (site[f"daily_{v}"].rename(day="time") for v in ("maximum", "coverage"))
    options = atlas.fit.model_dump(
        exclude={"search", "all_covariates", "min_maxima"}, exclude_none=True
    )
    if atlas.model == "pot":  # the atlas's own storms, whether or not the config names them
        fitted = site["coefficient"].attrs
        options |= {key: fitted[key].item() for key in ("threshold_quantile", "separation_days")}
    with atomic_folder(out) as folder, _labelled_notices():
        try:
            study = study_site(
                record,
                name=name,
                model=atlas.model,
                return_periods=atlas.return_periods,
                confidence=atlas.confidence,
                min_coverage=atlas.waves.min_coverage,
                coverage=coverage,
                **options,
            )
        except WaveAtlasError as error:
            notice = f"there is none of {name}: {error}"
            warnings.warn(notice, WaveAtlasWarning, stacklevel=2)
            write_text(f"There is no study of {name}: {error}\n", folder / "study.txt")
        else:
            study.write(folder, figures=atlas.outputs.figures)


@contextmanager
def _labelled_notices() -> Iterator[None]:
    """Say whose warnings these are, since they quote other levels than the atlas has."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for warning in caught:
        warnings.warn(f"Seasonal study: {warning.message}", warning.category, stacklevel=3)
