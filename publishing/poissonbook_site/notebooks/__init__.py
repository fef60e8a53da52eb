"""Running notebooks, storing their outputs, and deriving the copies for readers."""
