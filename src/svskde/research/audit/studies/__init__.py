"""The studies behind the audit."""
