"""The live benchmark: many channels in real time, from this process to a service in another."""
