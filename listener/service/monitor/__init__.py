"""Proof that Watchdesk can hear: the self-test, the heartbeat, and trying a source."""
