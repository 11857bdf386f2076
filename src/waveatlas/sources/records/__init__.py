"""Records of one variable at one place: NDBC files, in-situ NetCDF and delimited text."""

from waveatlas.sources.records.record import read_record

__all__ = ["read_record"]
