"""Tables and model files. Internal."""
