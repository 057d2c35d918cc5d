"""Strings, money, emissions, wind, storage and demand."""
