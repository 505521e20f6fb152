"""Our own form, which holds any problem exactly: its `reader` and its `writer`."""
