"""The strategies. Each only proposes rows: seating, the check and the repair are shared."""
