"""Fitting trackers' torque tubes to the ground: their heights, slopes and bends."""
