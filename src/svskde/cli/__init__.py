"""The `svskde` command. Internal."""
