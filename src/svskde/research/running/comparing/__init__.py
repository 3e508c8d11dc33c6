"""How a regenerated file is held to its copy in the reference, by kind of file."""
