"""The racks that carry the modules: their shapes, the pitch that they need, their piles, and how trackers turn."""
