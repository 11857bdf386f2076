"""The public names are imported on first use, and still carry their types."""

import subprocess
import sys

from support.runs import ROOT

import waveatlas

PROGRAM = """\
import waveatlas
from waveatlas import Study, read_record, study_site

study: Study = study_site(read_record("buoy.txt"))
height: float = study.return_level(50).estimate
text: str = study.return_level(50).estimate
study_site(read_record("buoy.txt"), model="gumbel")
waveatlas.fit_gumbel
"""


def test_mypy_sees_every_name_and_catches_misuse(tmp_path):
    reveals = "".join(f"reveal_type(waveatlas.{name})\n" for name in waveatlas.__all__)
    (tmp_path / "program.py").write_text(PROGRAM + reveals)
    # Other libraries are left unread, which would take a minute.
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT / 'src'}\nfollow_imports = silent\n"
        "ignore_missing_imports = true\n"
    )
    command = [sys.executable, "-m", "mypy", "--no-site-packages", "program.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout.splitlines()

    assert [line.split(":")[1] for line in said if ": error: " in line] == ["6", "7", "8"], said
    revealed = [line.partition("Revealed type is ")[2] for line in said if "Revealed" in line]
    assert len(revealed) == len(waveatlas.__all__)
    assert all(kind.startswith(('"def (', '"Overload(')) for kind in revealed), revealed


def test_importing_the_package_loads_no_numerical_library():
    program = "import sys, waveatlas; assert 'numpy' not in sys.modules; waveatlas.Study"
    subprocess.run([sys.executable, "-c", program], check=True)
