"""Rows to edges: which column is which, and what a row's value means."""
