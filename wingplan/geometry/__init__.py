"""Leg costs and leg shapes: Dubins paths, projection, wind and zones."""
