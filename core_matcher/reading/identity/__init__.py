"""Who is who: the tables come to agree on the venue's papers and people."""
