"""Each main path with no setting changed: the careful ear, the self-test, and the real timers and limits."""
