site_name: graphcode
site_dir: build/site
strict: true
use_directory_urls: false # so that the site opens from disk
theme:
  name: readthedocs
  highlightjs: false # it would come from the network
extra_css: [site.css]
hooks: [scripts/site_pages.py]
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions: [attr_list]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            docstring_options: { warnings: false }
            extensions: [scripts/site_pages.py:SharedEntries]
            members_order: source
            preload_modules: [graphcode_tasks]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            unwrap_annotated: true
nav:
  - index.md
  - Store graphs:
      - compression.md
      - keeping.md
      - exact.md
      - large-graphs.md
      - formats.md
      - edge-tables.md
  - Find a table's graph:
      - selection.md
      - tables.md
      - groups.md
  - Automate:
      - recipes.md
      - python.md
      - compiling.md
  - Write a plugin:
      - plugins/tutorial.md
      - plugins/coders.md
      - plugins/kernels.md
      - plugins/sections.md
      - plugins/formats.md
      - plugins/tables.md
      - plugins/estimators.md
      - plugins/criteria.md
      - plugins/reports.md
      - plugins/tasks.md
      - plugins/kit.md
  - Understand the methods:
      - architecture.md
      - mix.md
      - selection-method.md
      - shortest-graph.md
      - The .gcz format: format.md
      - benchmarks.md
  - Look up:
      - reference.md
      - protocols.md
      - CHANGELOG.md
      - CONTRIBUTING.md
