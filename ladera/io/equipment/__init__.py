"""Modules and inverters."""
