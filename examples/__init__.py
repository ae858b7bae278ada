"""Small programs that use the node, to read and to copy."""
