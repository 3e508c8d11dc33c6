"""Users' tables, and pages. Internal."""
