"""Streets, and the times of drives over them: by our own hierarchy, or from OSRM."""
