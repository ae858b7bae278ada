"""A phone is walked round the model car, which stands on the printed sheet."""
