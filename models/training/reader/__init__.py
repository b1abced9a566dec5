"""Training the reader, which says what a transmission means: `python -m models.training.reader --help`."""
