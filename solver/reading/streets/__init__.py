"""Street networks, from OpenStreetMap or from files of lines."""
