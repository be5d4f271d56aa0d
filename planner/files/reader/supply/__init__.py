"""Reads the tables of a supply network as people lay them out, and chooses the model for them."""
