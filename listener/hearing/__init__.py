"""One channel, from audio to observations: the spotter's watch, the words, and the name.

`scanner` and `folder_scan` run those stages over recordings.
"""
