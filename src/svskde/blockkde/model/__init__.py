"""A fitted density, and what it can be asked. Internal."""
