"""The command: its arguments and its messages."""
