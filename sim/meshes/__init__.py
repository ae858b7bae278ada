"""Meshes and their paint, from files or from parts that are built in code."""
