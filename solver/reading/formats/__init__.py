"""One reader for each kind of file. Each gives layers of `Records`."""
