"""`reduce`: the `study` keeps a few of the `periods`."""
