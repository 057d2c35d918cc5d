"""Civil works: the fence, roads and stations' pads, the piles, the earthworks, and the account of the land."""
