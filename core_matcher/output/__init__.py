"""What a run hands back: the result, its summary, the pages and the output files."""
