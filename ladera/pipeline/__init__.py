"""The steps from a Study to a Result. `plan.py` lists them in order, and each other file holds one or two."""
