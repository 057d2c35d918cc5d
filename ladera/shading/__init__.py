"""Quads, ground and sun in; shaded fractions out."""
