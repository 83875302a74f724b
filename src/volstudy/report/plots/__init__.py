"""Plot plumbing, one module to a topic. Each function returns a matplotlib figure."""
