"""A site study as text, JSON, NetCDF, CSV and figures."""
