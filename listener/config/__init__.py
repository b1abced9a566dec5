"""The files that users write: the configuration, its tuning and alert routes, and procedures."""
