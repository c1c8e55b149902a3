"""Places on the globe: distances, neighbours and polygons. Nothing here is compiled."""
