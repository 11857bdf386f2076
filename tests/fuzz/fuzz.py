"""Feed a parser mutated inputs, and keep those that end in a traceback or a hang.

    python tests/fuzz/fuzz.py TARGET [--minutes 10] [--seed 0]

The minutes are of processor time. This is not part of the test suite: what it finds belongs among
that parser's tests, once mended.
"""

import argparse
import io
import random
import resource
import runpy
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from functools import partial
from pathlib import Path

import numpy as np

from waveatlas import WaveAtlasError, read_index, read_record, read_tracks
from waveatlas.config import load_config
from waveatlas.reliability.case import read_case
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.sources.points import read_points

TESTS = Path(__file__).parents[1]
TARGETS = [
    "record",
    "sea_state",
    "workbook",
    "parquet",
    "index",
    "tracks",
    "points",
    "limit_state",
    "config",
]
HANG_SECONDS = 5  # of processor time
MEMORY = 3 * 10**9  # bytes, beyond which an allocation fails
TOKENS = [
    *",;|\t\n\r \"'#%()[]{}:=-+./*&!?<>\\_eE09\0",
    *("nan", "inf", "1e999", "-0", "9" * 30, "0000", "9999", "24:00", "²", "٣", "é", "\u2028", "ß"),
    *(" in ", "feet", "units: ", "(cm)", "missing value ", "UTC+", "Europe/Madrid", "tz", " PM"),
    *("Time zone: ", " days since ", "epoch", "year", "Jan", "Hs", "Max,", "1582-10-10", "2262"),
    *("**", "lambda ", " if ", "min(", "~", "&a ", "*a", "<<: ", "!!int ", "!!set ", "- ", "? "),
    *("null", "true", ".inf", "[]", "{}", "---\n", "!!binary ", "!!float ", "0x", "1_0", "~x/"),
    *(" towards", "going to", "_to", "(rad)", "(Hz)", "°N", "NNW", "Flag", "_qc", "Total", "-99.9"),
    *("XFD1048576", ' table:number-rows-repeated="999999"', "&quot;", "/>", "</row>", ' t="s"'),
]
FORMULAS = ["R - L", "min(R, 2 * L) ** 1.5 / sqrt(abs(L)) - pi", "log(R / L) × 1e-3 − (-L)^2"]
CASE = """\
variables:
  R: {distribution: lognormal, mean: 10, cov: 0.1}
  k: 2 * pi
  L: {distribution: gumbel, mean: k, std: 1}
limit_state: R - L
samples: 1e4
sweep: {parameter: k, start: 1, stop: 2, target: {beta: 3}}
"""


def mutate(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at = rng.randrange(min(len(text), rng.choice([80, 400, 10**6])) + 1)
        end = at + rng.choice([0, 1, 1, 2, 5, 30])
        piece = text[at:end]
        changes = [
            text[:at] + rng.choice(TOKENS) + text[end:],
            text[:at] + rng.choice(TOKENS) + text[at:],
            text[:at] + text[end:],
            text.replace(piece[:3] or ",", rng.choice(TOKENS)),
        ]
        if rng.random() < 0.1:
            lines = text.split("\n")
            run = (piece or rng.choice(TOKENS)) * rng.choice([3, 100, 3000, 40_000])
            changes = [
                text[:at],
                "\n".join(rng.sample(lines, len(lines))),
                text[:at] + run + text[at:],
            ]
        text = rng.choice(changes)[:1_000_000]
    return text


def mutate_bytes(content, rng):
    """Text is mutated as text, and so is the XML in a ZIP, whose checksums would refuse damage."""
    if isinstance(content, str):
        return mutate(content, rng).encode()
    if content.startswith(b"PK") and rng.random() < 0.9:
        with (
            zipfile.ZipFile(io.BytesIO(content)) as old,
            zipfile.ZipFile(new := io.BytesIO(), "w") as copy,
        ):
            names = old.namelist()
            chosen = rng.choices(names, [9 if "sheet" in n or "content" in n else 1 for n in names])
            for name in names:
                part = old.read(name)
                if name in chosen and name.endswith(".bin"):
                    part = mutate_bytes(part, rng)
                elif name in chosen:
                    text = part.decode()
                    at = rng.randrange(len(text))  # past the declarations, which are long
                    part = text[:at] + mutate(text[at:], rng)
                copy.writestr(name, part)
        return new.getvalue()
    damaged = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 8])):
        piece = rng.choice([rng.randbytes(1), rng.randbytes(2), b"\0\0", b"\xff\xff", b"\x01"])
        at = rng.randrange(len(damaged) - len(piece))
        damaged[at : at + len(piece)] = piece
    return bytes(damaged)


def read_sea_state(path, rng):
    """Read a random quantity, with random answers to what a file leaves open."""
    choices = {
        "variable": [None, "wave_direction", "wave_direction", "peak_period", "fp"],
        "direction_convention": [None, "from", "to"],
        "direction_units": [None, None, "radians", "degrees"],
        "keep_flags": [None, None, "0,1,ok,blank", "Flag=0"],
    }
    options = {name: rng.choice(values) for name, values in choices.items()}
    try:
        read_record(path, **options)
    except BaseException as error:
        error.add_note(f"with {options}")
        raise


def examples(module, name):
    found = runpy.run_path(str(TESTS / module))[name].values()
    return [text for text in found if isinstance(text, str)]


def evaluate(case):
    problem = LimitStateProblem(case)
    problem.margin(np.zeros((len(problem.names), 2)))


def read_limit_state(path):
    if (text := path.read_text(encoding="utf-8")).count("\n") > 2:
        evaluate(read_case(path))
    else:
        normal = {"distribution": "normal", "mean": 5, "std": 1}
        evaluate(read_case({"variables": {"R": normal, "L": normal}, "limit_state": text}))


def target(name, rng, path):
    """A parser of a file, and texts or bytes that it accepts."""
    sys.path.insert(0, str(TESTS))
    from support.layouts import random_index, random_record, random_sea_states
    from support.workbooks import random_workbook

    if name == "record":
        texts = examples("sources/records/test_delimited.py", "VARIANTS")
        texts += examples("sources/records/test_ndbc.py", "LAYOUTS")
        return read_record, texts + [random_record(seed)[0] for seed in range(100)]
    if name == "sea_state":
        return partial(read_sea_state, rng=rng), [random_sea_states(seed)[0] for seed in range(100)]
    if name in ("workbook", "parquet"):
        files = []
        for seed in range(100):
            random_workbook(seed, path)
            files.append(path.read_bytes())
        return read_record, [one for one in files if one.startswith(b"PAR1") == (name == "parquet")]
    if name == "index":
        texts = examples("sources/test_indices.py", "LAYOUTS") * 3
        return read_index, texts + [random_index(seed)[0] for seed in range(30)]
    if name == "tracks":
        module = runpy.run_path(str(TESTS / "sources/test_tracks.py"))
        return read_tracks, [module["IBTRACS"], module["HURDAT2"]]
    if name == "points":
        return read_points, examples("sources/test_points.py", "LAYOUTS")
    if name == "config":
        return load_config, [path.read_text() for path in TESTS.parent.glob("config/*.yaml")]
    return read_limit_state, [*FORMULAS, CASE]


class Hang(BaseException):
    pass


def hang(*_):
    raise Hang


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng, folder = random.Random(arguments.seed), Path(tempfile.mkdtemp(prefix="fuzz-"))
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, hang)
    path, places, count = folder / "input.txt", set(), 0
    parse, inputs = target(arguments.target, rng, path)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    print(f"If the process dies, {path} is the cause.", flush=True)
    end = time.process_time() + 60 * arguments.minutes
    while time.process_time() < end:
        path.write_bytes(mutate_bytes(rng.choice(inputs), rng))
        count += 1
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
        try:
            parse(path)
        except (Exception, Hang) as error:
            if isinstance(error, WaveAtlasError) and not isinstance(error.__cause__, Hang):
                continue
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if "src/waveatlas" in frame.filename] or frames
            place = f"{type(error).__name__} at {own[-1].filename}:{own[-1].lineno}"
            if place not in places:
                places.add(place)
                kept = path.rename(folder / f"{len(places)}.txt")
                print(
                    f"{kept}: {place}: {str(error)[:100]}",
                    *getattr(error, "__notes__", ()),
                    flush=True,
                )
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(
        f"{arguments.target}: {count:,} inputs in {time.process_time():.0f} s, {len(places)} faults"
    )
    return bool(places)


if __name__ == "__main__":
    sys.exit(main())
