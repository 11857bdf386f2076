"""Joining tiles into one NetCDF file, with one variable of one tile in memory at a time."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import netCDF4

from waveatlas.pipeline.tiles import rectangles


def open_raw(path: str | Path, mode: Any = "r") -> netCDF4.Dataset:
    """Open a file so that values pass in and out exactly as they are stored."""
    dataset = netCDF4.Dataset(path, mode)
    dataset.set_auto_maskandscale(False)
    dataset.set_auto_chartostring(False)
    return dataset


def merge_tiles(tiles: Sequence[str | Path], grid: str | Path, out: Path) -> None:
    """Write the tiles, given in order, with `cell` replaced by the locations of the file `grid`.

    Whatever does not vary by cell, attributes included, is taken from the first tile.
    """
    with open_raw(grid) as template, open_raw(out, "w") as merged:
        dims = ("site",) if "site" in template.dimensions else ("lat", "lon")
        shape = tuple(template.dimensions[name].size for name in dims)
        merged.set_fill_off()  # every value is written, so filling first would write all twice
        for name, size in zip(dims, shape, strict=True):
            merged.createDimension(name, size)
        for name in dict.fromkeys([*dims, "lat", "lon"]):
            _declare(merged, template[name], dims)[...] = template[name][...]
        with open_raw(tiles[0]) as first:
            by_cell = _lay_out(merged, first, dims)

        start = 0
        for path in tiles:
            with open_raw(path) as tile:
                stop = start + tile.dimensions["cell"].size
                for name in by_cell:
                    _place(merged[name], tile[name][...], start, shape)
            start = stop
        if start != (cells := math.prod(shape)):
            raise ValueError(f"the tiles hold {start} cells, and the grid has {cells}")


def _lay_out(merged: netCDF4.Dataset, tile: netCDF4.Dataset, dims: tuple[str, ...]) -> list[str]:
    """Declare the tile's variables, copy those that all cells share, and name the others."""
    merged.setncatts(_attributes(tile, dims))
    by_cell = []
    for name, variable in tile.variables.items():
        if name in merged.variables:
            continue
        declared = _declare(merged, variable, dims)
        if "cell" in variable.dimensions:
            by_cell.append(name)
        else:
            declared[...] = variable[...]
    return by_cell


def _declare(merged: netCDF4.Dataset, like: Any, dims: tuple[str, ...]) -> Any:
    for dimension in like.get_dims():
        if dimension.name not in ("cell", *merged.dimensions):
            merged.createDimension(dimension.name, dimension.size)
    attributes = _attributes(like, dims)
    variable = merged.createVariable(
        like.name,
        like.dtype,
        [name for old in like.dimensions for name in (dims if old == "cell" else [old])],
        fill_value=attributes.pop("_FillValue", None),
    )
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    variable.setncatts(attributes)
    return variable


def _attributes(holder: Any, dims: tuple[str, ...]) -> dict[str, Any]:
    attributes = {name: holder.getncattr(name) for name in holder.ncattrs()}
    # On a grid, lat and lon are dimensions again, and no longer auxiliary coordinates.
    if auxiliary := [n for n in attributes.pop("coordinates", "").split() if n not in dims]:
        attributes["coordinates"] = " ".join(auxiliary)
    return attributes


def _place(variable: Any, values: Any, start: int, shape: tuple[int, ...]) -> None:
    """Write `values(..., cell)` at the cells from `start` on."""
    taken = 0
    for box in rectangles(start, start + values.shape[-1], shape):
        sides = [side.stop - side.start for side in box]
        count = math.prod(sides)
        variable[..., *box] = values[..., taken : taken + count].reshape(*values.shape[:-1], *sides)
        taken += count
