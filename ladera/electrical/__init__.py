"""The wiring of a plant: strings, inverters, stations, trenches and cables, and the losses in them."""
