"""Bytes to rows: a file or a Python object of any usual shape becomes a columnar `Table`."""
