"""Data with a known truth, on which a method can be checked. Every generator takes a seed."""
