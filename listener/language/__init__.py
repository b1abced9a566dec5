"""What was said: words, sounds, names and meaning. No I/O and no clock."""
