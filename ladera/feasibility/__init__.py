"""Whether a plant is worth building: its money, emissions, wind loads, storage and the demand that it meets."""
