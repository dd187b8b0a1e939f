"""The faces of other libraries, so that working code needs only another import."""
