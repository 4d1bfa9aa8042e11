"""The anytime search behind the `auto` algorithm."""
