"""The reader's copy of a notebook: plain Markdown, read back from the built page."""
