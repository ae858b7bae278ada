"""The object folder that is written: where its files lie, its object.yaml, its mesh, and its first calibration."""
