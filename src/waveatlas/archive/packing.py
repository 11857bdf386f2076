"""Writing a finished results folder as one RO-Crate ZIP."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from waveatlas.archive import checksums, crate, wheel
from waveatlas.archive.finished_run import read_run
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.pipeline.result_paths import RESULTS, SUMMARY
from waveatlas.pipeline.software import source_checksum, source_files
from waveatlas.storage import atomic_path, checksum

_BLOCK = 2**22


def write_archive(
    results: Path,
    out: Path,
    *,
    authors: Sequence[str] = (),
    licence: str | None = None,
    previous_doi: str | None = None,
) -> int:
    """Pack `results` into the ZIP `out`, and return the number of files in it."""
    if licence is not None and not re.fullmatch(r"[A-Za-z0-9.+-]+", licence):
        raise WaveAtlasError(f"--license: {licence!r} is not an SPDX identifier such as CC-BY-4.0.")
    if previous_doi is not None and not re.fullmatch(r"10\.[\d.]+/[!-~]+", previous_doi):
        raise WaveAtlasError(f"--previous-doi: {previous_doi!r} is not a DOI such as 10.1234/abc.")
    _check_target(results, out)
    finished = _finish_time(results)
    run = read_run(results)
    if previous_doi and run.previous is None:
        raise WaveAtlasError(
            f"--previous-doi: {results} was made without `previous`. Leave it out."
        )
    if run.previous and out.exists() and checksum(out) == run.previous.sha256:
        raise WaveAtlasError(f"--out: {out} is the previous edition's archive. Give a new name.")
    same_software = run.environment.get("source_sha256") == source_checksum()
    if not same_software:
        warn(
            f"{results}: the installed waveatlas is not the one that made these results, and the "
            "archive says so. To archive the code that ran, install that version first."
        )
    deposit = crate.Deposit(run, authors, licence, same_software, previous_doi)

    pins = run.environment.get("packages", {})
    contents: dict[str, Path | bytes] = {
        crate.README: crate.readme(deposit).encode(),
        **{f"{crate.RESULTS_FOLDER}/{name}": file for name, file in run.files.items()},
        **{f"software/{n}": file for n, file in source_files().items() if not n.startswith("src/")},
        crate.WHEEL: wheel.build_wheel(),
        crate.REQUIREMENTS: "".join(f"{name}=={pins[name]}\n" for name in pins).encode(),
    }
    with atomic_path(out) as scratch:
        with zipfile.ZipFile(scratch, "w") as archive:
            members = {name: _add(archive, name, content) for name, content in contents.items()}
            metadata = json.dumps(crate.describe(deposit, members), indent=1, ensure_ascii=False)
            members[crate.METADATA] = _add(archive, crate.METADATA, metadata.encode())
            listed = checksums.manifest({name: member.sha256 for name, member in members.items()})
            _add(archive, checksums.MANIFEST, listed.encode())
            archive.comment = checksums.BLANK_SEAL
        checksums.seal(scratch)
        if _finish_time(results) != finished:
            raise WaveAtlasError(
                f"{results}: a run changed it while it was packed. Archive it once that run ends."
            )
    return len(members) + 1


def _check_target(results: Path, out: Path) -> None:
    if any(out.resolve().is_relative_to(results.resolve() / name) for name in RESULTS):
        raise WaveAtlasError(f"--out: {out} is among the results to be packed. Put it elsewhere.")
    if out.exists() and not (out.is_file() and checksums.is_sealed(out)):
        raise WaveAtlasError(
            f"--out: {out} exists and is not a waveatlas archive. Give a new name, ending in .zip."
        )


def _finish_time(results: Path) -> int | None:
    """A run removes the summary before it changes any result, and writes it again last."""
    summary = results / SUMMARY
    return summary.stat().st_mtime_ns if summary.is_file() else None


def _add(archive: zipfile.ZipFile, name: str, content: Path | bytes) -> crate.Member:
    member, digest = wheel.plain_member(name), hashlib.sha256()
    # Told the size, zipfile knows when to use the form for members over 4 GB.
    member.file_size = len(content) if isinstance(content, bytes) else content.stat().st_size
    with (
        io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as source,
        archive.open(member, "w") as target,
    ):
        while block := source.read(_BLOCK):
            digest.update(block)
            target.write(block)
    return crate.Member(member.file_size, digest.hexdigest())
