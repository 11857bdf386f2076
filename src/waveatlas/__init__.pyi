# The public names. Type checkers read this file, and `__init__.py` imports each on first use.

from .atlas.apply import apply_atlas as apply_atlas
from .atlas.assess import assess_fits as assess_fits
from .atlas.build import build_atlas as build_atlas
from .calibration.calibrate import calibrate as calibrate
from .circulation.patterns import find_patterns as find_patterns
from .circulation.weather_types import find_weather_types as find_weather_types
from .errors import WaveAtlasError as WaveAtlasError
from .errors import WaveAtlasWarning as WaveAtlasWarning
from .extremes.gridded.gev_and_pot import fit_gev as fit_gev
from .extremes.gridded.gev_and_pot import fit_pot as fit_pot
from .extremes.gridded.return_levels import return_levels as return_levels
from .finished.atlas_object import Atlas as Atlas
from .finished.atlas_object import open_atlas as open_atlas
from .finished.make_atlas import make_atlas as make_atlas
from .reliability.assess_reliability import assess_reliability as assess_reliability
from .sampling.cyclone_labels import label_cyclones as label_cyclones
from .sampling.maxima import daily_maxima as daily_maxima
from .sampling.maxima import monthly_maxima as monthly_maxima
from .sources.altimeter import read_altimeter as read_altimeter
from .sources.indices import read_index as read_index
from .sources.pressure import read_pressure as read_pressure
from .sources.records import read_record as read_record
from .sources.sample_data import sample_data as sample_data
from .sources.tracks import read_tracks as read_tracks
from .sources.waves import open_waves as open_waves
from .study.finished_study import Study as Study
from .study.study_site import study_site as study_site

__version__: str
