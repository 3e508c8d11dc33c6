"""The steps of reading a table, in one direction: bytes, text, layout, Arrow columns, numbers."""
