# The manual as a site:  pip install ".[docs]" && mkdocs serve
site_name: pyhybrid
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true # the keywords are added to the docstrings on import
            show_root_heading: true
            show_source: false
            show_signature: false
            docstring_options: { warn_missing_types: false, returns_multiple_items: false }
hooks: [docs/site/hooks.py]
exclude_docs: site/
markdown_extensions: [tables, pymdownx.superfences, pymdownx.highlight]
validation:
  anchors: warn
nav:
  - Start:
      - index.md
      - tutorial.md
      - choosing.md
  - Your problem:
      - variables.md
      - bounds.md
      - integers.md
      - constraints.md
      - fitting.md
      - pareto.md
      - noise.md
      - failures.md
      - commands.md
  - Long runs:
      - workers.md
      - checkpoints.md
      - log.md
      - progress.md
      - ask-tell.md
  - Other tools:
      - command-line.md
      - scipy.md
      - optuna.md
      - compiled-objectives.md
      - embedding.md
  - Methods:
      - auto.md
      - methods.md
      - gaabc.md
      - aga-pso.md
      - hcga.md
      - compare.md
      - functions.md
  - Reference:
      - api.md
      - docstrings.md
      - performance.md
      - architecture.md
      - benchmarks.md
