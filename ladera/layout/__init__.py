"""Where the tables stand: a design, the area that it fills, the search for rows, and their seating and repair."""
