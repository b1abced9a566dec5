"""Benchmarks that drive a real service: many channels, and many screens."""
