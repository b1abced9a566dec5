"""Each module here with a `router` is served. One whose paths start with /api/v1 gets it from `guarded_router`."""
