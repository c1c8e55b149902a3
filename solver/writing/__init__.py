"""Files out: the downloads, and the form in which instances and plans are stored."""
