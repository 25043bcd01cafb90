"""Reading rules, probability limits and kept pairs against a venue that is already put together."""
