site_name: bnctrl
site_dir: build/site
use_directory_urls: false
theme:
  name: mkdocs
  highlightjs: false  # It would load from another site.
hooks: [docs/site.py]
exclude_docs: site.py
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            filters: ["!^_"]
            show_source: false
nav:
  - Home: README.md
  - Manual:
      - docs/tutorial.md
      - docs/graphs.md
      - docs/usage.md
      - docs/formats.md
      - docs/levels.md
      - docs/attractors.md
      - docs/interventions.md
      - docs/studies.md
      - docs/tables.md
      - docs/screens.md
      - docs/reprogramming.md
      - docs/output.md
      - docs/batch.md
      - docs/method.md
      - docs/verify.md
      - docs/benchmarks.md
  - The paper: [docs/paper.md, docs/paper_tables.md, specs/theory.md]
  - Reference: [docs/api.md, specs/plugins.md]
  - CONTRIBUTING.md
