"""Doors to `poissonbook_site`: for ``python -m poissonbook``, and for copies of the book that carry
machinery of their own, which imports these names. Nothing else in the library uses them.
"""
