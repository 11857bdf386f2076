"""Describing an archive: RO-Crate 1.1 metadata for programs, and a README for people.

https://w3id.org/ro/crate/1.1
"""

import mimetypes
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from waveatlas import __version__
from waveatlas.archive import wheel
from waveatlas.archive.checksums import MANIFEST
from waveatlas.archive.finished_run import FinishedRun
from waveatlas.pipeline.result_paths import PREVIOUS, RESULTS

METADATA = "ro-crate-metadata.json"
README = "README.txt"
RESULTS_FOLDER = "results"
SNAKEFILE = "software/Snakefile"
WHEEL = f"software/{wheel.NAME}"
REQUIREMENTS = "software/requirements.txt"

_SPECIFICATION = "https://w3id.org/ro/crate/1.1"
_NO_LICENCE = "No licence has been chosen. The terms of the credited data providers apply."
_MEDIA_TYPES = {".nc": "application/x-netcdf", ".yaml": "application/yaml", ".py": "text/x-python"}
_MEDIA_TYPES |= {".whl": "application/zip", ".smk": "text/plain", ".rst": "text/x-rst"}

Entity = dict[str, Any]


@dataclass(frozen=True)
class Member:
    size: int
    sha256: str


@dataclass(frozen=True)
class Deposit:
    """A run, and what the depositor adds to it."""

    run: FinishedRun
    authors: Sequence[str]
    licence: str | None  # an SPDX identifier
    same_software: bool  # the installed waveatlas is the one that ran
    previous_doi: str | None = None

    @property
    def title(self) -> str:
        label = " (synthetic data)" if self.run.synthetic else ""
        return f"{self.run.config.name}: an atlas of extremes{label}"

    @property
    def description(self) -> str:
        config = self.run.config
        sample = "storm peaks" if config.model == "pot" else "monthly maxima"
        periods = ", ".join(f"{period:g}" for period in config.return_periods)
        summary = (
            f"Return levels for {periods} years and their variation with weather type, fitted to "
            f"{sample} by waveatlas {self.run.environment.get('waveatlas')}."
        )
        return " ".join([summary, *self.run.synthetic])

    @property
    def software_note(self) -> str:
        if self.same_software:
            return "the package and workflow that ran"
        return "the package and workflow at the time of archiving, which DIFFER from those that ran"


def describe(deposit: Deposit, members: Mapping[str, Member]) -> Entity:
    """The content of ro-crate-metadata.json."""
    run = deposit.run
    files = {name: _file(name, member) for name, member in members.items()}
    files[MANIFEST] = {"@id": MANIFEST, "@type": "File", "encodingFormat": "text/plain"}
    files[SNAKEFILE] |= {
        "@type": ["File", "SoftwareSourceCode", "ComputationalWorkflow"],
        "name": "waveatlas workflow",
        "programmingLanguage": {"@id": "#snakemake"},
    }
    authors = _numbered("author", ({"@type": "Person", "name": name} for name in deposit.authors))
    inputs = _numbered("input", map(_raw_input, run.inputs))
    seeds = _numbered(
        "seed", ({"@type": "PropertyValue", "name": k, "value": v} for k, v in run.seeds.items())
    )
    config = files[f"{RESULTS_FOLDER}/config.yaml"]
    results = [files[f"{RESULTS_FOLDER}/{name}"] for name in run.files if name != "config.yaml"]
    licence = {"@id": "#licence", "@type": "CreativeWork", "name": _NO_LICENCE}
    if deposit.licence:
        licence |= {"@id": f"https://spdx.org/licenses/{deposit.licence}", "name": deposit.licence}
    earlier = _earlier_editions(deposit)
    graph: list[Entity] = [
        {
            "@id": METADATA,
            "@type": "CreativeWork",
            "conformsTo": {"@id": _SPECIFICATION},
            "about": {"@id": "./"},
        },
        {
            "@id": "./",
            "@type": "Dataset",
            "name": deposit.title,
            "description": deposit.description,
            "datePublished": f"{datetime.now(UTC):%Y-%m-%d}",
            "license": {"@id": licence["@id"]},
            "author": _links(authors),
            "creditText": run.credits,
            "isBasedOn": _links(earlier),
            "citation": _links(earlier),
            "mainEntity": {"@id": SNAKEFILE},
            "mentions": {"@id": "#run"},
            "hasPart": _links(files.values()),
        },
        {
            "@id": "#run",
            "@type": "CreateAction",
            "name": "waveatlas run",
            "endTime": run.finished,
            "instrument": [{"@id": SNAKEFILE}, {"@id": "#waveatlas"}],
            "object": _links([config, *earlier, *inputs, *seeds]),
            "result": _links(results),
        },
        {
            "@id": "#waveatlas",
            "@type": "SoftwareApplication",
            "name": "waveatlas",
            "url": WHEEL,  # the archive's own copy, which cannot move or change
            "version": run.environment.get("waveatlas"),
            "description": f"software/ holds {deposit.software_note}.",
            "softwareRequirements": {"@id": REQUIREMENTS},
        },
        {
            "@id": "#snakemake",
            "@type": "ComputerLanguage",
            "name": "Snakemake",
            "url": "https://snakemake.readthedocs.io",
            "version": run.environment.get("packages", {}).get("snakemake"),
        },
        licence,
        *earlier,
        *authors,
        *seeds,
        *inputs,
        *files.values(),
    ]
    # schema.org gained these terms after version 1.1 of the context was fixed.
    terms = {term: f"http://schema.org/{term}" for term in ("sha256", "creditText")}
    return {
        "@context": [f"{_SPECIFICATION}/context", terms],
        "@graph": [{k: v for k, v in entity.items() if v not in (None, [])} for entity in graph],
    }


def _earlier_editions(deposit: Deposit) -> list[Entity]:
    """The edition that the run built on, if there is one."""
    if (earlier := deposit.run.previous) is None:
        return []
    doi = deposit.previous_doi
    return [
        {
            "@id": f"https://doi.org/{quote(doi)}" if doi else "#previous-edition",
            "@type": "CreativeWork",
            "name": f"{earlier.name}: an atlas of extremes",
            "description": f"The previous edition, made by waveatlas {earlier.version}. "
            f"{RESULTS_FOLDER}/{PREVIOUS}/ holds the files taken from it.",
            "dateCreated": earlier.finished,
            "identifier": doi,
            "sha256": earlier.sha256,
        }
    ]


def _citation(deposit: Deposit) -> list[str]:
    if (earlier := deposit.run.previous) is None:
        return []
    lines = [f"{earlier.name}, made on {earlier.finished[:10]} by waveatlas {earlier.version}"]
    lines += [f"DOI {deposit.previous_doi}"] if deposit.previous_doi else []
    lines += [f"SHA-256 of its archive: {earlier.sha256}"] if earlier.sha256 else []
    return lines


def _file(name: str, member: Member) -> Entity:
    suffix = PurePosixPath(name).suffix
    return {
        "@id": quote(name),
        "@type": "File",
        "name": PurePosixPath(name).name,
        "description": RESULTS.get(name.removeprefix(f"{RESULTS_FOLDER}/")) or None,
        "encodingFormat": _MEDIA_TYPES.get(suffix) or mimetypes.types_map.get(suffix),
        "contentSize": str(member.size),
        "sha256": member.sha256,
    }


def _raw_input(entry: Mapping[str, Any]) -> Entity:
    return {
        "@type": "CreativeWork",
        "name": entry["name"],
        "description": f"Raw {entry['role']} data, which the archive does not hold.",
        "contentSize": entry["size"] and str(entry["size"]),
        "sha256": entry["sha256"],
    }


def _numbered(kind: str, entities: Iterable[Entity]) -> list[Entity]:
    return [{"@id": f"#{kind}-{n}", **entity} for n, entity in enumerate(entities, 1)]


def _links(entities: Iterable[Entity]) -> list[Entity]:
    return [{"@id": entity["@id"]} for entity in entities]


def readme(deposit: Deposit) -> str:
    """Plain text, in which a user's words cannot act as markup."""
    run = deposit.run
    held = {name.split("/")[0] for name in run.files}
    contents = {
        f"{RESULTS_FOLDER}/{name}": about or "the run in brief"
        for name, about in RESULTS.items()
        if name in held
    }
    contents |= {
        "software": deposit.software_note,
        METADATA: "all of this as RO-Crate metadata",
        MANIFEST: "a checksum of every file",
    }
    sections = {
        deposit.title: textwrap.wrap(deposit.description, 90),
        "Authors": list(deposit.authors),
        "Licence": [deposit.licence or _NO_LICENCE],
        "Previous edition": _citation(deposit),
        "Data credits": run.credits,
        "Contents": [f"{name:<28}{about}" for name, about in contents.items()],
        "Seeds": [f"{key}: {seed}" for key, seed in run.seeds.items()],
        "To check the archive and recompute it, without the raw data": [
            "waveatlas verify THIS.zip --rerun"
        ],
        f"To install waveatlas {__version__} as archived (Python {run.environment.get('python')}), "
        "if you trust this archive": [f"pip install -r {REQUIREMENTS} {WHEEL}"],
    }
    blocks = (
        "".join([f"{title}\n", *(f"    {line}\n" for line in lines)])
        for title, lines in sections.items()
        if lines
    )
    return "\n".join(blocks)
