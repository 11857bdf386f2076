"""The manual as a site, for `make docs`. It asks nothing of the network, to build or to read.

The source is the whole checkout, so that the same links work there and on the site.
"""

import sys
from pathlib import Path

import waveatlas

sys.path.insert(0, str(Path(__file__).parent))

project = "waveatlas"
release = waveatlas.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "mathml", "generated"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "config/README.md", "docs/**.md"]
exclude_patterns = [".*", "build", "results", "src", "tests"]  # so that they are not searched

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # they would turn the `--` of a flag into a dash

default_role = "code"  # docstrings quote names with single backticks
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
autodoc_default_options = {"members": True, "exclude-members": "__init__, __new__"}
autodoc_member_order = "bysource"
autodoc_class_signature = "separated"
napoleon_custom_sections = ["Returns"]  # ours is prose, not a list of types
python_maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"waveatlas {release}"
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
