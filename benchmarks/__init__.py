"""`make bench`: each piece of work beside its peer, in one run, with a check that their answers agree."""
