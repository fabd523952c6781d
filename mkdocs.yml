site_name: netblocks
site_description: Exact epidemic probabilities on structured networks, block by block
use_directory_urls: false
strict: true
exclude_docs: site/*.py
hooks: [docs/site/hooks.py]
watch: [README.md, examples, netblocks]
extra_css: [site/style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the site loads nothing from elsewhere
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight, toc.follow]
  icon: { logo: material/graph-outline }
  palette: { primary: blue grey, accent: deep orange }

markdown_extensions:
  - admonition
  - attr_list
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            extensions: [docs/site/choices.py]
            members_order: source
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

# docs/site/hooks.py makes index.md, notebook.md, examples/ and reference/.
nav:
  - Start here:
      - netblocks: index.md
      - tutorial.md
      - notebook.md
      - concepts.md
      - eon.md
  - How to:
      - questions.md
      - files.md
      - models.md
      - contacts.md
      - closures.md
      - estimates.md
      - checking.md
      - final_sizes.md
      - structure.md
      - population.md
      - triplets.md
      - sweeps.md
      - pictures.md
      - exports.md
  - Gallery: examples/index.md
  - Reference:
      - api.md
      - Functions and classes: reference/
      - cli.md
      - glossary.md
  - Background:
      - regions.md
      - performance.md
      - departures.md
      - architecture.md

not_in_nav: examples/*
