"""A drone's camera follows the model car round a track."""
