"""Reading the examples out of the manual, so that tests can run them."""

import re
from pathlib import Path

FENCED = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def blocks(page):
    """The language and text of each fenced block of a Markdown file, in order."""
    return [
        (language, re.sub(f"(?m)^{indent}", "", text))
        for indent, language, text in FENCED.findall(Path(page).read_text(encoding="utf-8"))
    ]
