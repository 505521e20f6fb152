"""One module for each program that writes solutions. Its `read` fills in a `Listing` from the file."""
