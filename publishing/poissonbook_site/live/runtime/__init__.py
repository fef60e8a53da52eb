"""Python for the reader's browser: Pyodide's files, checked, compiled and packed for the site."""
