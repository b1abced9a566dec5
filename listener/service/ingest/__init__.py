"""From each source to the desk: live feeds, recorded calls, and the queue for the recognizer."""
