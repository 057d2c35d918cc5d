"""Pitch equations, structures, rows, subsets, seating and roads."""
