import numpy as np
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.studies import monthly_record, quiet_study

from waveatlas import fit_gev
from waveatlas.extremes.gridded.fits_dataset import specification_of
from waveatlas.extremes.specification import Specification
from waveatlas.extremes.terms import Terms
from waveatlas.storage import write_netcdf

TERMS = st.builds(
    Terms,
    st.integers(0, 5),
    st.sampled_from([(), ("a",), ('é, "quoted"', "b")]),
    st.sampled_from(["log", "identity"]),
    st.sampled_from([None, "linear", "exponential"]),
)
SPECIFICATIONS = st.builds(
    Specification,
    terms=TERMS,
    model=st.sampled_from(["gev", "pot"]),
    criterion=st.sampled_from(["aic", "bic"]),
    shape_bound=st.sampled_from([None, 0.3, np.inf]),
    fixed=st.sampled_from([None, (), ("shape",)]),
    all_covariates=st.booleans(),
    min_events=st.sampled_from([None, np.int64(7)]),
)


@given(SPECIFICATIONS)
def test_a_specification_comes_back_from_its_attributes(specification):
    assert Specification.from_attributes(specification.attributes()) == specification


def test_the_grid_and_the_study_store_the_same_description(tmp_path):
    options = {"terms": ["shape"], "harmonics": 1, "search": "fast", "shape_bound": 0.4}
    write_netcdf(fit_gev(monthly_record(), **options), tmp_path / "fits.nc")
    stored = specification_of(xr.load_dataset(tmp_path / "fits.nc"))
    assert stored == Specification(Terms(1), fixed=("shape",), shape_bound=0.4)
    assert stored == specification_of(quiet_study(monthly_record(), **options).to_dataset())
