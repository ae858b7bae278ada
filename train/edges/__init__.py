"""Train the edge network that ships inside slue, and serves every object's outline."""
