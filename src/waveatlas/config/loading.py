"""Reading a config file, and saying plainly what is wrong with one."""

import codecs
import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from waveatlas.config.keys import Config
from waveatlas.errors import WaveAtlasError

MAX_BYTES = 5_000_000  # anything larger is data given by mistake
MAX_DEPTH = 30  # a config has five levels
MAX_VALUES = 50_000  # 8,000 sites; counted with every alias written out


class _BeyondLimit(Exception):
    def __init__(self, problem: str, event: yaml.Event) -> None:
        super().__init__(f"line {event.start_mark.line + 1 if event.start_mark else 1}: {problem}")


class _Loader(yaml.SafeLoader):
    """YAML without its traps: a key is the text that was typed, and may appear only once."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._depth = 0
        self._values = 0
        self._sizes: dict[int, int] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Count as the text is parsed: nine aliases of nine aliases soon make billions."""
        event, before = self.peek_event(), self._values
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _BeyondLimit(f"nests deeper than the limit of {MAX_DEPTH} levels", event)
        node = super().compose_node(parent, index)
        self._depth -= 1
        if isinstance(event, yaml.AliasEvent):
            self._values += self._sizes.get(id(node), MAX_VALUES)  # unknown if it holds itself
        else:
            self._values += 1
            self._sizes[id(node)] = self._values - before
        if self._values > MAX_VALUES:
            problem = (
                f"holds more than the limit of {MAX_VALUES:,} values, with its aliases expanded"
            )
            raise _BeyondLimit(problem, event)
        return node

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, TypeError, AttributeError):  # as from `!!int ten`
            problem = f"{str(node.value)[:40]!r} is no {node.tag.rpartition(':')[2]}"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if not isinstance(key, yaml.ScalarNode) or key.tag == "tag:yaml.org,2002:merge":
                continue
            key.tag = "tag:yaml.org,2002:str"  # else buoy 0070 is 56, and a site `No` is false
            if key.value in lines:
                problem = f"{key.value!r} was already given on line {lines[key.value]}; keep one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            lines[key.value] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)

    def construct_number(self, node: Any) -> Any:
        """Leave `010` and `38:30` as text, which YAML 1.1 would read as 8 and as 2310."""
        if ":" in node.value or re.fullmatch(r"[-+]?0\d+", node.value):
            return node.value
        return yaml.SafeLoader.yaml_constructors[node.tag](self, node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_yaml(path: str | Path) -> dict[str, Any]:
    """The mapping in a YAML file, in UTF-8 or in UTF-16 with a byte-order mark."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise WaveAtlasError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(content) > MAX_BYTES:
        raise WaveAtlasError(f"{path}: is too large to be a config; give the YAML file")
    try:
        keys = yaml.load(_decode(content), _Loader)
    except _BeyondLimit as error:
        raise WaveAtlasError(f"{path}, {error}; check that it is the right file") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = "; use spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise WaveAtlasError(f"{path}{line}: not valid YAML: {error.problem}{remedy}") from None
    except (yaml.YAMLError, UnicodeError, RecursionError):
        raise WaveAtlasError(f"{path}: is not YAML text in UTF-8; save it as UTF-8") from None
    if not isinstance(keys, dict):
        raise WaveAtlasError(f"{path}: holds no `key: value` lines; `waveatlas init` writes some")
    return keys


def _decode(content: bytes) -> str:
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if utf16 else "utf-8-sig")
    return text.replace("\N{NO-BREAK SPACE}", " ")  # as in text pasted from a web page


def load_config(path: str | Path) -> Config:
    """Read and check a config file. Paths in it stay as they were typed."""
    return parse_config(read_yaml(path), source=str(path))


def parse_config(keys: Mapping[str, Any], *, source: str = "config") -> Config:
    """Check the keys of a config, and report all that is wrong with them in one error."""
    # A section whose lines are all commented out reads as null.
    given = {key: value for key, value in keys.items() if value is not None or key not in _KEYS}
    try:
        return Config.model_validate(given)
    except ValidationError as error:
        problems = list(dict.fromkeys(map(_describe, _without_echoes(error.errors()))))
    separator = " " if len(problems) == 1 else "\n  "
    raise WaveAtlasError(separator.join([f"{source}:", *problems[:20]]))


def section_of(annotation: Any) -> type[BaseModel] | None:
    """The section within a type such as `Region | None` or `dict[str, Site]`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


def documented_keys(section: type[BaseModel] = Config, prefix: str = "") -> dict[str, Any]:
    """Every field by its dotted key. `NAME` stands for a name that the user chooses."""
    keys = {}
    for name, field in section.model_fields.items():
        keys[prefix + name] = field
        if inner := section_of(field.annotation):
            named = getattr(field.annotation, "__origin__", None) is dict
            keys |= documented_keys(inner, f"{prefix}{name}.{'NAME.' if named else ''}")
    return keys


_KEYS = documented_keys()


def _without_echoes(errors: list[ErrorDetails]) -> list[ErrorDetails]:
    """Drop the complaint that a key is missing where a misspelling of it is reported."""
    meant = {(*e["loc"][:-1], _suggest(e["loc"])) for e in errors if e["type"] == "extra_forbidden"}
    return [e for e in errors if not (e["type"] == "missing" and e["loc"] in meant)]


def _siblings(location: tuple[int | str, ...]) -> list[str]:
    """The keys allowed beside the last one of `location`."""
    prefix = ""
    for part in location[:-1]:
        prefix += f"{part}." if f"{prefix}{part}" in _KEYS else "NAME."
    inside = (key.removeprefix(prefix) for key in _KEYS if key.startswith(prefix))
    return [key for key in inside if "." not in key]


def _suggest(location: tuple[int | str, ...]) -> str | None:
    """The key that was probably meant: a like one in this section, or the same in another."""
    typed = str(location[-1]).lower()
    siblings = _siblings(location)
    close = difflib.get_close_matches(typed, siblings, n=1, cutoff=0.7)
    shortened = [key for key in siblings if typed.startswith(key)]
    elsewhere = [key for key in _KEYS if key.rpartition(".")[2] == typed]
    return next(iter(close + shortened + elsewhere), None)


def _describe(error: ErrorDetails) -> str:
    location = tuple(part for part in error["loc"] if part != "[key]")
    if "path" in location[1:-1]:  # pydantic reports each member of the union
        location = location[: location.index("path", 1) + 1]
        return f"{'.'.join(map(str, location))}: must be a path, a glob or a list of them"
    if error["type"] == "extra_forbidden":
        meant = _suggest(location)
        remedy = f"did you mean `{meant}`?" if meant else f"use {', '.join(_siblings(location))}"
        problem = f"unknown key; {remedy}"
    elif error["type"] == "missing":
        problem = "is missing; add it"
    elif error["type"] == "value_error":
        problem = str(error["ctx"]["error"])
    elif error["type"] in ("model_type", "dict_type"):
        problem = "must hold `key: value` pairs; check the indentation and the space after each `:`"
    elif error["type"] == "string_pattern_mismatch":
        problem = "a name here starts with a letter and holds only letters, digits and `_`"
    else:
        problem = f"{error['msg'].replace('Input should', 'must')}, not {error['input']!r:.60}"
    return f"{'.'.join(map(str, location))}: {problem}" if location else problem
