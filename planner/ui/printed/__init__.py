"""Lays a board paper out on pages."""
