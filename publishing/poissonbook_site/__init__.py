"""The `poissonbook` command, and all that turns a book into a site or paper. It is all private."""
