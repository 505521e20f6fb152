"""What a search in the problem's own variables does first: narrow the bounds, and tighten the rows."""
