"""Simplex grids, flats, geometric medians and cells: mathematics with no constraint in it."""
