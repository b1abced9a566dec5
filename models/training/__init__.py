"""Training the spotter's head and the reader. Needs the `train` extra."""
