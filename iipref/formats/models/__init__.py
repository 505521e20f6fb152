"""Model files: a reader and a writer for each format. `access` chooses among them."""
