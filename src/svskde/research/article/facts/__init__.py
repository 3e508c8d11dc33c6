"""The values that the prose names. Each raises NotRunError if its results were not built."""
