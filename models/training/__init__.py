"""Training the spotter's head. Needs the `train` extra."""
