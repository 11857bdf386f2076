"""Turning what a program can see of waveatlas into named facts that two releases can share."""

import inspect
import json
import re
from collections import defaultdict

import numpy as np
import pandas as pd
import xarray as xr

# Numbers that say how uncertain an estimate is, and not what it is.
_BOUNDS = re.compile(r"lower|upper|interval|standard_error|covariance|n_bootstrap")
# Other text is prose, which may be reworded.
_CODES = re.compile(r"\.(status|status_meaning|chromosome|model|kind|variable|units|start|end)$")
_JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "text"}


class Facts:
    """Facts by name, in three groups: the `interface`, the `estimates` and their `bounds`."""

    def __init__(self):
        self.interface, self.estimates, self.bounds = {}, {}, {}

    def groups(self):
        return json.loads(json.dumps(vars(self)))

    def add_function(self, name, function):
        parameters = inspect.signature(function).parameters
        self.interface[f"{name}()"] = list(parameters)
        required = []
        for position, (key, parameter) in enumerate(parameters.items()):
            fact = {"kind": parameter.kind.name.lower()}
            if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD:
                fact["position"] = position
            if parameter.default is not parameter.empty:
                fact["default"] = repr(parameter.default)
            elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                required.append(key)
            self.interface[f"{name}({key})"] = fact
        self.interface[f"{name} requires"] = required

    def add_command(self, name, command):
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for one in command.params:
            fact = {"values": one.nargs, "repeats": one.multiple}
            if one.default is not None:
                fact["default"] = str(one.default)
            for flag in [f"argument {arguments.index(one)}"] if one in arguments else one.opts:
                self.interface[f"{name} {flag}"] = fact
        self.interface[f"{name} requires"] = [one.name for one in command.params if one.required]

    def add_keys(self, name, schema, definitions=None):
        """The keys of a JSON schema, with their defaults, choices and types."""
        definitions = definitions or schema.get("$defs", {})
        fact = self.interface.setdefault(name, {})
        if "default" in schema and not isinstance(schema["default"], dict):
            fact["default"] = schema["default"]
        if "enum" in schema:
            fact["choices"] = sorted(schema["enum"])
        if "type" in schema:
            fact["types"] = sorted({*fact.get("types", ()), schema["type"]})
        if "$ref" in schema:
            self.add_keys(name, definitions[schema["$ref"].split("/")[-1]], definitions)
        for alternative in schema.get("anyOf", ()):
            self.add_keys(name, alternative, definitions)
        if "properties" in schema:
            self.interface[f"{name} requires"] = schema.get("required", [])
        for key, value in schema.get("properties", {}).items():
            self.add_keys(f"{name}.{key}", value, definitions)
        by_name = schema.get("patternProperties", {}).values()
        for value in (*by_name, schema.get("additionalProperties")):
            if isinstance(value, dict):
                self.add_keys(f"{name}.NAME", value, definitions)

    def add_object(self, name, thing):
        """The public attributes and methods of `thing`, and of waveatlas's objects inside it."""
        if isinstance(thing, list | dict):
            for item in thing.values() if isinstance(thing, dict) else thing:
                self.add_object(f"{name}[]", item)
        if not type(thing).__module__.startswith("waveatlas"):
            return
        names = set(dir(thing)) - set(dir(tuple))
        self.interface[name] = sorted(key for key in names if not key.startswith("_"))
        for key in self.interface[name]:
            value = getattr(thing, key)
            if inspect.ismethod(value):
                self.add_function(f"{type(thing).__name__}.{key}", value)
            else:
                self.add_object(f"{name}.{key}", value)

    def add_array(self, name, result):
        """The attributes of a Dataset or DataArray, and the layout and values of each variable."""
        self.interface[name] = {"type": type(result).__name__, "attrs": sorted(result.attrs)}
        dataset = result if isinstance(result, xr.Dataset) else result.to_dataset(name="values")
        for key, variable in dataset.variables.items():
            fact = {"dims": " ".join(variable.dims)}
            if "units" in variable.attrs:
                fact["units"] = variable.attrs["units"]
            if "flag_meanings" in variable.attrs:
                fact["flags"] = variable.attrs["flag_meanings"].split()
            if variable.dtype.kind in "OUT" and variable.ndim == 1:
                fact["labels"] = list(map(str, variable.values))
            self.interface[f"{name}: {key}"] = fact
            self.add_numbers(f"{name}: {key}", variable.values)

    def add_json(self, name, content):
        """Each key with its type. The items of a list share their keys."""
        leaves = defaultdict(list)
        for key, value in _leaves(name, content):
            leaves[key].append(value)
        for key, values in leaves.items():
            types = sorted({_JSON_TYPES[type(value)] for value in values if value is not None})
            self.interface[key] = types
            if types == ["text"] and _CODES.search(key):
                self.estimates[key] = " ".join(dict.fromkeys(map(str, values)))
            elif types and "text" not in types:
                self.add_numbers(key, np.array(values, dtype=float))

    def add_folder(self, name, folder):
        """Every NetCDF, CSV and JSON result, and the names of the other files."""
        for path in sorted(folder.rglob("*.*")):
            parts = path.relative_to(folder).parts
            if parts[0] in ("work", "logs") or any(part.startswith(".") for part in parts):
                continue
            key = "/".join((name, *parts))
            if path.suffix == ".nc":
                self.add_array(key, xr.load_dataset(path, decode_timedelta=False))
            elif path.suffix == ".csv":
                table = pd.read_csv(path)
                self.interface[key] = list(table)
                for column in table:
                    self.add_numbers(f"{key}: {column}", table[column].to_numpy())
            elif path.suffix == ".json":
                content = json.loads(path.read_text(encoding="utf-8"))
                self.interface[key] = sorted(content[0] if isinstance(content, list) else content)
            else:
                self.interface[key] = "file"

    def add_numbers(self, name, values):
        """The count of finite values, their mean size, and a mean that depends on their order."""
        values = np.ravel(values)
        if values.dtype.kind == "M":
            values = (values - np.datetime64("2000-01-01")) / np.timedelta64(1, "D")
        if values.dtype.kind not in "fiub":
            return
        finite = np.isfinite(values)
        numbers = values[finite].astype(float)
        weights = 1 + np.sin(np.flatnonzero(finite))
        means = [np.mean(abs(numbers)), np.mean(weights * numbers)] if numbers.size else []
        group = self.bounds if _BOUNDS.search(name) else self.estimates
        digest = [numbers.size, *(float(f"{mean:.8g}") for mean in means)]
        group[name] = digest[2] if values.size == numbers.size == 1 else digest


def _leaves(name, content):
    if isinstance(content, dict) and content:
        for key, value in content.items():
            yield from _leaves(f"{name}.{key}", value)
    elif isinstance(content, list):
        yield name, None
        for value in content:
            yield from _leaves(f"{name}[]", value)
    else:
        yield name, None if content == {} else content
