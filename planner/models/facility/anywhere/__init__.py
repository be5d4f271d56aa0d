"""New sites at any point of the plane or the sphere."""
