"""Training images: sprites of the object, among clutter, as a camera would give them. They need no PyTorch."""
