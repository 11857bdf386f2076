"""The schema and the reference tables, both generated from the model.

In a checkout, `python -m waveatlas.config.reference` brings the two files up to date.
"""

import inspect
import json
from pathlib import Path

import yaml
from pydantic.fields import FieldInfo

from waveatlas.config.field_types import choices_of
from waveatlas.config.keys import Config
from waveatlas.config.loading import documented_keys, section_of
from waveatlas.storage import write_text

MARK = "<!-- The rest is generated: python -m waveatlas.config.reference -->\n"


def schema() -> str:
    """The JSON Schema of a config, as YAML."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    body = yaml.safe_dump(dialect | Config.model_json_schema(), sort_keys=False, allow_unicode=True)
    return f"# Generated: python -m waveatlas.config.reference\n{body}"


def tables() -> str:
    """Markdown with a row for every key, in a table for each section."""
    keys = documented_keys()
    sections = {"": "## Top level\n"}
    for key, field in Config.model_fields.items():
        if field.description is None:
            sections[key] = f"## `{key}`\n\n{inspect.getdoc(section_of(field.annotation))}\n"
    text = []
    for section, heading in sections.items():
        text += [heading, "| Key | Default | Meaning |", "|---|---|---|"]
        for key, field in keys.items():
            first = key.partition(".")[0]
            if key not in sections and (first if first in sections else "") == section:
                text.append(f"| `{key}` | {_default(field)} | {_meaning(field)} |")
        text.append("")
    return "\n".join(text)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default is None or section_of(field.annotation) or field.default == {}:
        return ""
    return f"`{json.dumps(field.default).strip(chr(34))}`"


def _meaning(field: FieldInfo) -> str:
    choices = ", ".join(f"`{choice}`" for choice in choices_of(field.annotation))
    return f"{field.description}".replace("\n", " ") + (f" One of {choices}." if choices else "")


def main() -> None:
    root = Path(__file__).resolve().parents[3]
    write_text(schema(), root / "workflow/schemas/config.schema.yaml")
    introduction = (root / "config/README.md").read_text(encoding="utf-8").partition(MARK)[0]
    write_text(f"{introduction}{MARK}\n{tables()}", root / "config/README.md")


if __name__ == "__main__":
    main()
