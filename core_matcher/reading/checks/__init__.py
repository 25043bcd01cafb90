"""Inputs that can be read, but do not fit together."""
