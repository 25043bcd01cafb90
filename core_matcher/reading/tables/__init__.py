"""What every stage of reading shares: tables, their kinds and cells, and the size limits."""
