"""Map files to features and footpaths, and walks along those paths. No Django."""
