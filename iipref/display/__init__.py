"""Problems, results and tableaus in a notebook: `notebook` gives the classes their display, in `latex`."""
