"""The site's frame, its ground, and what follows from the ground alone."""
