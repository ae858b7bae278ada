"""The small mesh that slue draws on every frame, derived from an object's own. Its silhouette matters most."""
