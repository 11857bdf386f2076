import jsonschema
import pytest
import yaml
from support.runs import ROOT, portugal_config

from waveatlas import WaveAtlasError
from waveatlas.config import load_config, parse_config, read_yaml, reference
from waveatlas.config.loading import documented_keys

PRESETS = sorted(ROOT.glob("config/*.yaml"))
MINIMAL = "pressure: {path: slp.nc}\nwaves: {path: swh.nc}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "atlas.yaml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "atlas.yaml")

    return load


def test_defaults_are_the_papers(load):
    config = load(MINIMAL)
    assert (config.patterns.modes, config.weather_types.rows, config.weather_types.columns) == (
        10,
        8,
        8,
    )
    assert (config.model, config.return_periods, config.waves.min_coverage) == ("gev", [50], 0.6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("retrun_periods: [50]", "retrun_periods: unknown key; did you mean `return_periods`?"),
        ("patterns: {mode: 3}", "patterns.mode: unknown key; did you mean `modes`?"),
        ("sites: {a: {latitude: 1, lon: 2}}", "sites.a.latitude: unknown key; did you mean `lat`?"),
        ("rows: 4", "did you mean `weather_types.rows`?"),
        ("outputs: {zebra: true}", "use figures, tables, page, studies"),
        ("downloads: {urls: {ncpe: 'http://a'}}", "did you mean `ncep`?"),
        ("return_periods: [0.5]", "return_periods.0: must be greater than or equal to 1, not 0.5"),
        ("return_periods: [.nan]", "return_periods.0: must be a finite number"),
        ("weather_types: {rows: yes}", "weather_types.rows: must be a number"),
        ("model: gpd", "model: must be 'gev' or 'pot', not 'gpd'"),
        ("sites: {a: {lat: 38:30, lon: 0}}", "sites.a.lat: must be a valid number"),
        ("sites: [lisbon]", "sites: must hold `key: value` pairs"),
        ("fit: {threshold_quantile: 0.9}", "no effect without `model: pot`"),
        ("patterns: {modes: 4, variance: 0.9}", "not both"),
        ("validation: {folds: 1}", "validation.folds: must be 0"),
        ("compute: {engine: distributed}", "`scheduler` go together"),
        ("indices: {../nao: cpc}", "only letters, digits"),
        ("waves: {path: b.nc}", "line 3: not valid YAML: 'waves' was already given on line 2"),
        ("sites: {a: {lat: 1, lat: 2, lon: 0}}", "'lat' was already given"),
        ("fit:\n\tharmonics: 1", "use spaces, not tabs"),
        ("name: !!python/object/apply:os.getcwd []", "not valid YAML"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(load, line, message):
    with pytest.raises(WaveAtlasError, match=r"atlas\.yaml") as refusal:
        load(MINIMAL + line)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("waves", "message"),
    [
        ({}, "`source: files` needs `path`"),
        ({"source": "era5", "period": [2000, 2001]}, "`source: era5` needs `region`"),
        ({"source": "demo", "path": "a.nc"}, "`path` has no effect with `source: demo`"),
        ({"path": "a.nc", "step_hours": 3}, "`step_hours` has no effect"),
        ({"path": "a.nc", "period": [2020, 1989]}, "the first year comes after the last"),
        (
            {"path": "a.nc", "period": [1900, 1947]},
            "(1948-2020) and waves.period (1900-1947) do not",
        ),
        ({"path": "a.nc", "stations": {"a": {"path": "a.csv"}}}, "but not both"),
        ({"stations": {"a": {"lat": 1, "lon": 2}}}, "station 'a' needs a `path`"),
        ({"stations": {"a": {"path": "a.csv"}}}, "every station is already a site"),
    ],
)
def test_keys_must_suit_their_source(waves, message):
    with pytest.raises(WaveAtlasError) as refusal:
        parse_config(portugal_config("data", waves=waves))
    assert message in str(refusal.value)


def test_all_mistakes_are_reported_at_once(load):
    with pytest.raises(WaveAtlasError) as refusal:
        load("presure: {path: a}\nwaves: {path: b}\nconfidence: 95")
    assert str(refusal.value).splitlines()[1:] == [
        "  confidence: must be less than 1, not 95",
        "  presure: unknown key; did you mean `pressure`?",
    ]


def test_names_and_numbers_stay_as_typed(load):
    config = load(
        MINIMAL + "name: 2020\nsites: {0070: {lat: 010, lon: -08}, No: {lat: 1e1, lon: 0}}"
    )
    assert config.name == "2020"
    assert {name: (site.lat, site.lon) for name, site in config.sites.items()} == {
        "0070": (10, -8),
        "No": (10, 0),
    }


def test_choices_in_capitals_and_text_pasted_from_a_web_page(load):
    config = load(MINIMAL + "model: POT\nfit:\n\xa0\xa0criterion:\xa0BIC")
    assert (config.model, config.fit.criterion) == ("pot", "bic")


def test_anchors_and_empty_sections_are_allowed(load):
    config = load(MINIMAL + "fit:\nsites:\n  a: &a {lat: 1, lon: 2}\n  b: {<<: *a, lon: 3}")
    assert (config.sites["b"].lat, config.sites["b"].lon, config.fit.harmonics) == (1, 3, 2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_saved_on_windows(load, encoding):
    assert load(f"{MINIMAL}name: Gijón\n".replace("\n", "\r\n"), encoding).name == "Gijón"


@pytest.mark.parametrize(
    ("text", "message"), [(MINIMAL + "name: Gijón", "save it as UTF-8"), ("", "holds no `key")]
)
def test_what_is_not_a_config(load, text, message):
    with pytest.raises(WaveAtlasError, match=message):
        load(text, "cp1252")


def test_the_recorded_config_is_complete_portable_and_readable():
    private = {"downloads": {"cache": "/srv/cache"}, "indices": {"a": "~/a.txt", "b": "../b.txt"}}
    recorded = parse_config(portugal_config("/home/ana/data", **private)).recorded()
    assert not any(word in recorded for word in ("/home", "/srv", "~"))
    again = parse_config(yaml.safe_load(recorded))
    assert (again.pressure.path, again.indices["b"]) == ("slp_monmean_NH.nc", "../b.txt")
    assert again.recorded() == recorded
    assert "harmonics: 2" in recorded


@pytest.mark.parametrize("preset", PRESETS, ids=lambda path: path.stem)
def test_presets_pass_the_model_and_the_schema(preset):
    assert load_config(preset).name == preset.stem
    jsonschema.validate(read_yaml(preset), yaml.safe_load(reference.schema()))


def test_the_readme_describes_every_key():
    readme = (ROOT / "config/README.md").read_text()
    for key, field in documented_keys().items():
        assert f"`{key}`" in readme
        assert field.description or f"## `{key}`" in readme, f"{key} has no description"
    assert readme.endswith(reference.tables()), "run python -m waveatlas.config.reference"


def test_the_schema_is_current():
    stored = (ROOT / "workflow/schemas/config.schema.yaml").read_text()
    assert stored == reference.schema(), "run python -m waveatlas.config.reference"


LAUGHS = "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 8}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("k0: &k0 x\n" + LAUGHS, "limit of 50,000 values"),
        ("name: [" + "1," * 60_000 + "]\n", "limit of 50,000 values"),
        ("name: &own [*own]\n", "limit of 50,000 values"),
        ("name: " + "{a: " * 500, "line 1: nests deeper than the limit of 30"),
        ("name: !!int ten\n", "line 1: not valid YAML: 'ten' is no int"),
    ],
    ids=["aliases", "length", "circle", "depth", "tag"],
)
def test_yaml_beyond_reason_is_refused_for_its_cause(load, text, message):
    with pytest.raises(WaveAtlasError, match=message):
        load(text)
