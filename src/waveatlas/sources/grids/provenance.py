"""What a file's metadata say of its origin: whom to credit, and whether it holds means."""

import re

import xarray as xr

from waveatlas.sampling.checks import holds_means

NCEP_CREDIT = "NCEP/NCAR Reanalysis 1 data provided by the NOAA PSL, Boulder, Colorado, USA."
ERA5_CREDIT = (
    "Contains modified Copernicus Climate Change Service information (ERA5; Hersbach et al.). "
    "Neither the European Commission nor ECMWF is responsible for any use made of it."
)
CMEMS_CREDIT = "Generated using E.U. Copernicus Marine Service Information."

# A provider, as (words in its metadata, words in its institution, credit). The Climate Data
# Store names no dataset in its files, only the tools that wrote them.
_PROVIDERS = (
    (r"cmems|marine\.copernicus|copernicus ?marine", "", CMEMS_CREDIT),
    (r"(ncep([/-]ncar)?|nmc) reanalysis(?! ?(2|ii))", "noaa|ncep|psl", NCEP_CREDIT),
    (r"adaptor\.mars|via cfgrib.*stream", "ecmwf|medium-range", ERA5_CREDIT),
)
_OWN_WORDS = ("credit", "attribution", "acknowledgement", "acknowledgment", "citation")


def credit(dataset: xr.Dataset, name: str) -> str:
    """The provider's attribution text, or what the file says of itself; empty if nothing."""
    attrs = {str(key).lower(): str(value).strip() for key, value in dataset.attrs.items()}
    if "synthetic" in attrs:
        return attrs.get("credit", "")
    if dataset[name].attrs.get("GRIB_marsClass") == "ea":
        return ERA5_CREDIT
    keys = ("credit", "producer", "dataset_title", "references", "history")
    clues = [attrs.get(key, "") for key in keys] + [str(dataset[name].attrs.get("dataset", ""))]
    text, institution = " ".join([*clues, *attrs]).lower(), attrs.get("institution", "")
    for words, owner, wording in _PROVIDERS:
        # Someone else's hindcast may well mention the reanalysis that forced it.
        if re.search(words, text) and (not institution or re.search(owner, institution.lower())):
            return wording
    own = next((attrs[key] for key in _OWN_WORDS if attrs.get(key)), "")
    return own or (f"Data from {institution}." if institution else "")


def describes_means(dataset: xr.Dataset, name: str) -> bool:
    """Whether a file says, in CF's terms or its own, that each value is an average over time."""
    attrs = dataset[name].attrs
    if "time:" in str(attrs.get("cell_methods", "")):
        return holds_means(dataset[name])
    words = " ".join(
        str(value)
        for value in (attrs.get("long_name"), *map(dataset.attrs.get, ("title", "history")))
    ).lower()
    if re.search(r"(monthly|daily)[ _-]max|(mon|day)max", words):
        return False
    return (
        str(attrs.get("GRIB_stepType", "")).startswith("avg")
        or str(attrs.get("statistic", "")).lower() == "mean"
        or bool(
            re.search(r"(monthly|daily)[ _-](mean|average)|(mon|day)(mean|avg)|\bwamo\b", words)
        )
    )
