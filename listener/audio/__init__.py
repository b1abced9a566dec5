"""Decoding, levelling, cutting into transmissions, and signalling."""
