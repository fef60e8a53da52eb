"""Python in the page: its runtime, its kernel and its scripts."""
