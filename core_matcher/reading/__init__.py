"""From a chair's files or Python data to a venue."""
