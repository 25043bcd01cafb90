"""Writing to a venue: uploads, and preparing it for the plugin."""
