"""The objects that are built in code, so that they need no file."""
