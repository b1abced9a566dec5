"""What `tests.faults` and `tests.site_faults` are both driven by. Each adds its own faults, traffic and checks."""
