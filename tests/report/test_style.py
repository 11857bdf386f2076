import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.font_manager import FontProperties, findfont, get_font
from PIL import Image

from waveatlas import WaveAtlasWarning
from waveatlas.report.style import literal, new_figure, save_figure, styled

NOTES = {"synthetic": "Made up.", "credit": "First.\nSecond $source$"}


def small_figure():
    figure = new_figure(3, 1.5)
    figure.subplots().plot([0, 1])
    return figure


@given(st.text(alphabet="$\\^_{}a ", min_size=1))
def test_literal_text_is_never_taken_for_mathematics(text):
    artist = new_figure().text(0, 0, literal(text))
    shown, is_math = artist._preprocess_math(artist.get_text())
    assert not is_math
    assert shown.lstrip("\N{ZERO WIDTH SPACE}") == text


def test_a_legend_keeps_a_name_that_starts_with_an_underscore():
    axes = new_figure().subplots()
    axes.plot([0, 1], label=literal("_north"))
    assert len(axes.legend().get_texts()) == 1


def test_the_users_settings_are_neither_used_nor_changed():
    with matplotlib.rc_context({"text.usetex": True}):
        with styled():
            assert not matplotlib.rcParams["text.usetex"]
        assert matplotlib.rcParams["text.usetex"]


@styled()
def test_notices_go_below_the_figure_and_into_its_metadata(tmp_path):
    figure = small_figure()
    save_figure(figure, tmp_path / "noted_2.5yr", NOTES)
    save_figure(small_figure(), tmp_path / "bare", {})
    assert [text.get_text() for text in figure.texts] == [
        "SYNTHETIC DATA. Made up.",
        r"Credits: First; Second \$source\$.",
    ]
    with (
        Image.open(tmp_path / "noted_2.5yr.png") as noted,
        Image.open(tmp_path / "bare.png") as bare,
    ):
        assert "Made up." in noted.info["Description"]
        strip = noted.crop((0, bare.height, noted.width, noted.height)).convert("L")
        assert strip.getextrema()[0] < 150


@styled()
def test_the_same_figure_gives_the_same_bytes(tmp_path):
    for name in "ab":
        save_figure(small_figure(), tmp_path / name, NOTES)
    for suffix in ("png", "pdf"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    assert b"/Type3" not in (tmp_path / "a.pdf").read_bytes()


@styled()
def test_a_figure_legend_stays_clear_of_the_strip(tmp_path):
    figure = small_figure()
    figure.legend(figure.axes[0].lines, ["line"], loc="outside lower center", labelcolor="lime")
    save_figure(figure, tmp_path / "figure", {"credit": "A long credit " * 30})
    pixels = np.asarray(Image.open(tmp_path / "figure.png").convert("RGB"))
    rows, _ = np.nonzero((pixels[..., 1] > 240) & (pixels[..., 0] < 100))
    assert rows.max() < 1.5 * 200


def test_a_failed_drawing_leaves_the_earlier_file(tmp_path):
    (tmp_path / "figure.png").write_text("earlier")
    figure = new_figure(layout=None)
    figure.text(0.5, 0.5, "$^{$")
    with pytest.raises(ValueError):
        save_figure(figure, tmp_path / "figure", {})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_the_slim_font_draws_as_the_full_one_which_supplies_other_letters():
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    def pixels(**font):
        figure = new_figure(4, 1)
        for height, weight in ((0.2, "normal"), (0.6, "bold")):
            figure.text(0.1, height, "AVATAR, Toñé: −1.5° ≤ β Мурманск", weight=weight, **font)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return bytes(canvas.buffer_rgba())

    with styled():
        assert get_font(findfont(FontProperties())).family_name == "DejaVu Sans Slim"
        assert pixels() == pixels(family="DejaVu Sans")


def test_letters_that_the_font_lacks_draw_one_warning(tmp_path):
    with pytest.warns(WaveAtlasWarning, match="font lacks '東京'") as caught, styled():
        figure = new_figure(2, 1, layout=None)
        figure.suptitle(literal("東京 Nazaré Αθήνα 東"))
        save_figure(figure, tmp_path / "named", {})
    assert len(caught) == 1
