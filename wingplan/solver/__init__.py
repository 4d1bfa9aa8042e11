"""Costs and limits in, tours and bounds out."""
