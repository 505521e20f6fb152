"""One module for each program that writes solutions. Its `read` fills in a `Draft` from the file."""
