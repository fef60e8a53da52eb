from poissonbook_site.cli.main import main as main
