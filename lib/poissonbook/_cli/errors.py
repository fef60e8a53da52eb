from poissonbook_site.errors import CommandError as CommandError
