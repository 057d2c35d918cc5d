"""Roads: what they cost, the network from the gates to every table, and its curves, turning places and grades."""
