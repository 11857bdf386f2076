#!/bin/sh
# Adds waveatlas to the conda environment that Snakemake has just made.
#
# Jobs must run the very code that planned them, and a copy would go stale with the next edit or
# upgrade. So the environment imports it from where the workflow says that it is, on every run.
set -eu
python - <<'END'
import os
import sysconfig
from pathlib import Path

variable = "WAVEATLAS_IMPORT_PATH"
line = f"import os, sys; sys.path.append(os.environ.get({variable!r}, {os.environ[variable]!a}))\n"
Path(sysconfig.get_path("purelib"), "waveatlas.pth").write_text(line)
END
