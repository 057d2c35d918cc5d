"""Quads, ground and sun in; shaded fractions out."""

SHADE_LIMIT = 0.005  # a table is shade-free while no more than this share of it is shaded
