"""Training the spotter, and the score of a call: `python -m models.training.spotter --help`."""
