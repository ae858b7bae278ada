"""The object folder that is written: where its files lie, its object.yaml, and its first calibration."""
