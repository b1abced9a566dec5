"""Measure Watchdesk on labelled recordings, and search for the settings that suit them."""
