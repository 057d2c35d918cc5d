"""Terrain-aware layout planner for solar parks. What `__all__` does not list is private."""
