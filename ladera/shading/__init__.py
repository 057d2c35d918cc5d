"""Shade on tables, from other tables, obstacles and the ground: for the shade rule, and through the year."""

SHADE_LIMIT = 0.005  # a table is shade-free while no more than this share of it is shaded
