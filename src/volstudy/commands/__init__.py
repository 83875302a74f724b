"""The subcommands of `volstudy`. Each has `add_arguments` and `main`, and imports its heavy parts only when it runs."""
