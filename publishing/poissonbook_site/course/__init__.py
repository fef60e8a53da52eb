"""A copy of the book: making one, hosting it and keeping it up to date."""
