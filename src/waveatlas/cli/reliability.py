"""`waveatlas reliability`."""

import json
from pathlib import Path
from typing import Annotated

import typer


def command(
    case: Annotated[Path, typer.Argument(help="A YAML file with variables and a limit state.")],
    results: Annotated[
        Path | None,
        typer.Option(help="The site study or atlas that gives the wave height, if not the case's."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the result, its tables and its figures.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Estimate a structure's probability of failure."""
    from waveatlas.reliability.assess_reliability import assess_reliability
    from waveatlas.reliability.report.reliability_text import summarise

    result = assess_reliability(case, **({"results": results} if results else {}))
    if out:
        result.write(out)
    print(json.dumps(result.to_dict(), indent=2) if as_json else summarise(result))
