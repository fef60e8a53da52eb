"""Building the site from a folder of text, and serving it."""
