"""Downloading a venue into a folder."""
