"""What a site would hold, from a sample of its ground and with no row placed. Screening and the optimiser use it."""
