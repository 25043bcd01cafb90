"""The client, and what it reads of a venue."""
