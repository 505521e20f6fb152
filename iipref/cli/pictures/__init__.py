"""What `iipref plot` draws. All geometry is exact, and numbers become floats only as they are drawn."""
