# `make docs` builds the README and the pages of docs/ into dist/site. The site loads nothing from the network.
site_name: lede
docs_dir: ..
site_dir: ../../dist/site
# Links end in .html, so that the site opens from a folder, with no server.
use_directory_urls: false
exclude_docs: |
  *.py
  *.yml
  __pycache__/
hooks: [hooks.py]
extra_css: [site/style.css]
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
plugins:
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members_order: source
            filters:
              - "!^_"
              # Methods that only other parts of lede call.
              - "!^(notify|telling|listen|given|execution|with_draws|starts_from_data|check_names|shocks_drawn)$"
              - "!^(counting|showing|report_of|line|outline|axis|baseline|from_known_state|joined|of_driver)$"
            show_signature_annotations: true
            separate_signature: true
nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - Coming from Dynare: dynare.md
      - Installing: installing.md
  - Guides:
      - Failures: failures.md
      - Folders: folders.md
      - Data: data.md
      - Estimation: estimation.md
      - Papers: papers.md
      - Indeterminacy: indeterminacy.md
      - Objectives: objectives.md
      - Policy: policy.md
      - Risk: risk.md
      - Constraints: constraints.md
      - The library: library.md
  - Reference:
      - Commands: commands.md
      - The model language: language.md
      - Dynare's options: options.md
      - Library reference: reference.md
  - Background:
      - Method: method.md
      - Accuracy and speed: performance.md
      - Architecture: architecture.md
