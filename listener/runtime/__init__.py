"""What every part of a running service stands on: workers, health, the clock, metrics, the event log and views."""
