import gzip
import stat
import tracemalloc
import zipfile

import pytest

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_record
from waveatlas.sources import limits


def test_a_huge_text_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_TEXT_BYTES + 1)  # sparse, so it takes no room
    with pytest.raises(WaveAtlasError, match=r"huge\.csv: is more than the limit of 1,000 MB"):
        read_record(tmp_path / "huge.csv")


def test_gzip_is_measured_and_not_taken_at_its_word(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 10**6)
    # The trailer gives the size of the last member only.
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0" * 2 * 10**6) + gzip.compress(b"0"))
    with pytest.raises(WaveAtlasError, match="unpacks to more than the limit of 1 MB"):
        read_record(tmp_path / "a.gz")


def test_too_many_lines_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_LENGTH", 10)
    (tmp_path / "a.csv").write_text("\n" * 11)
    with pytest.raises(WaveAtlasError, match="limit of 10 lines"):
        read_record(tmp_path / "a.csv")


def test_a_zip_beyond_the_limit_unpacks_nothing(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", b"0" * 600)
        archive.writestr("b", b"0" * 600)
    with pytest.raises(WaveAtlasError, match="unpacks to more than"):
        limits.unpack_zip(tmp_path / "a.zip", tmp_path / "out", limit=1000)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["../x", "a/../../x", "..\\x", "C:x", "{tmp}/x"])
def test_zip_members_cannot_leave_their_folder(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(name.format(tmp=tmp_path), "text")
    with pytest.raises(WaveAtlasError, match="outside its folder"):
        limits.unpack_zip(tmp_path / "a.zip", tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_a_link_in_a_zip_becomes_a_plain_file(tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(link, "..")
    (file,) = limits.unpack_zip(tmp_path / "a.zip", tmp_path / "out")
    assert not file.is_symlink() and file.read_text() == ".."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,hs\n2001-01-01," + "1" * 200_000 + "x\n", "line 2: is longer than the limit"),
        (
            "# " + "hs in " * 30_000 + "\ntime,hs\n2001-01-01,1\n",
            "line 1: is longer than the limit",
        ),
        ("time,hs\n" + "1," * 5_000_000, "line 2: is longer than the limit"),
        ("time,hs\n" + "1," * 6000, "limit of 5,000 columns"),
        ("a " * 40_000 + "\n" + "1 " * 40_000, "limit of 5,000 columns"),
    ],
    ids=["cell", "comment", "row", "columns", "words"],
)
def test_overlong_lines_are_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(WaveAtlasError, match=message):
        read_record(tmp_path / "a.csv")


def test_comments_beyond_the_limit_draw_a_notice(tmp_path):
    comments = "".join(f"# {line}: {'missing 1 ' * 190}\n" for line in range(100))
    (tmp_path / "a.csv").write_text(comments + "time,hs\n2001-01-01,2.5\n")
    with pytest.warns(WaveAtlasWarning, match="too long to be read in full"):
        assert read_record(tmp_path / "a.csv").item() == 2.5


def test_a_gzip_of_too_many_lines_is_refused_before_it_is_held(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1,1.5\n" * 10**6, 1) * 21)
    tracemalloc.start()
    with pytest.raises(WaveAtlasError, match="limit of 20,000,000 lines"):
        read_record(tmp_path / "a.gz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
