"""Each thesis's own variants and tables: `tseng`, `chen`, their common `straddles`, `lan` and `var`."""
