"""The data folder: the log in SQLite, and the audio beside it. Times here are seconds on the desk's clock."""
