name: Publish

on:
  push:
    branches: [main, master]
  workflow_dispatch:

permissions:
  contents: read

concurrency: pages

env:
  # Colab opens the reader's copies from this branch. Set it to "" for no branch and no button.
  BOOK_COLAB_BRANCH: colab-notebooks
  BOOK_JUPYTERHUB_URL: ${{ vars.BOOK_JUPYTERHUB_URL }}
  BOOK_PYODIDE: https://cdn.jsdelivr.net/pyodide/v{version}/full/
  BOOK_REPO_BRANCH: ${{ github.ref_name }}
  BOOK_REPO_URL: ${{ github.server_url }}/${{ github.repository }}

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    permissions:
      contents: write # For the branch of copies.
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the book's package
        run: |
          if grep -q '^\./wheels/' requirements.txt && [ ! -d wheels ]; then
            echo "::error::Run 'poissonbook pin .' in your copy, and commit what it writes."
            exit 1
          fi
          python -m pip install -r requirements.txt
      - name: Ask where the site will be
        id: site
        uses: actions/configure-pages@v6
      - name: Build the site, and print the PDF that it links to
        run: poissonbook pdf .
        env:
          BOOK_SITE_URL: ${{ steps.site.outputs.base_url }}
      - name: Publish the reader's copies, before the site whose buttons open them
        if: env.BOOK_COLAB_BRANCH != ''
        run: poissonbook colab .
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - id: pages
        uses: actions/deploy-pages@v5
