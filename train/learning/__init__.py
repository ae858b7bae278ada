"""Teach the networks, and score them."""
