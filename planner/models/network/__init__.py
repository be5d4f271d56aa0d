"""Supply networks: goods flow from plants through open sites to clients."""
