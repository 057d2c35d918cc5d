"""Irradiance, tilt, site adaptation and yield."""
