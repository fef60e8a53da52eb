name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  # Colab opens the reader's copies from this branch. Set it to "" for no branch and no button.
  BOOK_COLAB_BRANCH: colab-notebooks
  BOOK_PYODIDE: https://cdn.jsdelivr.net/pyodide/v{version}/full/

jobs:
  test:
    runs-on: ubuntu-latest
    container:
      image: python:3.11-bookworm # Debian, for its Chromium.
      # An init reaps the processes that tests end. Browsers outgrow Docker's 64 MB of /dev/shm.
      options: --init --shm-size=2g
    timeout-minutes: 90
    permissions:
      contents: read
      pages: read
    env:
      BOOK_REPO_URL: ${{ github.server_url }}/${{ github.repository }}
      BOOK_JUPYTERHUB_URL: ${{ vars.BOOK_JUPYTERHUB_URL }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Let git and pip use the folders that the runner's own user made
        run: |
          git config --system --add safe.directory "$GITHUB_WORKSPACE"
          echo "XDG_CACHE_HOME=/root/.cache" >> "$GITHUB_ENV"
      - name: Ask where the site will be
        id: site
        uses: actions/configure-pages@v6
        continue-on-error: true # The tests run in a repository without Pages too.
      - name: Tell the build
        run: echo "BOOK_SITE_URL=$ADDRESS" >> "$GITHUB_ENV"
        env:
          ADDRESS: ${{ steps.site.outputs.base_url }}
      - name: Build the site and run every test
        run: bash .ci/run
      - name: Print the PDF, which the site then links to
        run: python3 run.py pdf
      - name: Keep the site that was tested
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write # For the branch of copies.
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: github-pages
          path: _build
      - name: Publish the reader's copies, before the site whose buttons open them
        if: env.BOOK_COLAB_BRANCH != ''
        run: |
          tar -xf _build/artifact.tar -C _build
          python3 publishing/poissonbook_site/notebooks/reader/publish.py _build/_notebooks "$BOOK_COLAB_BRANCH"
      - id: pages
        uses: actions/deploy-pages@v5
