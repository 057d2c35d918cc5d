"""Boundaries, exclusions and obstacles."""
