"""The kernel that runs a chapter's cells in the reader's browser, inside Pyodide."""
