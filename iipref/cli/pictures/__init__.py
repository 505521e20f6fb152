"""What `iipref plot` draws. All geometry is exact, and numbers become floats only as they are drawn.

A `scene` holds the problem with its answers. For two variables, `view` chooses what to show by `geometry`,
and `plane` draws it; else `ranges` draws a bar for each row. `render` writes the file, with the `fonts` that
its names need.
"""
