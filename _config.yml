title: Poisson Processes and Beyond
author: the authors of Poisson Processes and Beyond
copyright: "2026"

# If this copy leaves out some of the book, references to that lead here: the address of the full
# book's site, such as https://owner.github.io/name.
full_book_url: ""

only_build_toc_files: true
exclude_patterns:
  [_build, ".*", "**/.ipynb_checkpoints", benchmarks, binder, docs, lib, publishing, tests]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

# The machinery's own settings are installed with it. Any that you give under `config:` win.
sphinx:
  extra_extensions: [poissonbook_site.sphinx]
