"""Running the notebooks through papermill: what depends on what, what is stale, and what failed."""
