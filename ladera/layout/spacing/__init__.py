"""The ways to space rows. Each only proposes rows; seating, the shade check and the repair are the same for all."""
