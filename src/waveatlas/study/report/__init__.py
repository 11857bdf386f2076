"""A site study as a design report, text, JSON, NetCDF, CSV and figures."""
