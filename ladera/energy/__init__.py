"""From weather to energy: the sky, the light on each table, the power at the meter, and the best tilt."""
