"""Equations as MathML, which browsers set without a script or a font from elsewhere."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator


def _markup(node: nodes.Element, display: str) -> str:
    markup = convert(node.astext(), display=display)
    for command in re.findall(r"\\[A-Za-z]+", markup):  # an unknown one is left as it was typed
        logging.getLogger(__name__).warning("no MathML for %s", command, location=node)
    return markup


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_markup(node, "inline"))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="math">{_markup(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
