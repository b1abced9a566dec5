"""From audio to alerts."""
