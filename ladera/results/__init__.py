"""What a plan found, as map layers and as a summary."""
