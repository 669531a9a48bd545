"""Cut lines into pieces, by tote and by bin, so that the rest of the solver sees only lines with one place each."""
