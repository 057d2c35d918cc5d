"""The search for a site's best design: a quick model ranks them all, and only the finalists are planned in full."""
