site_name: epiecon
site_description: Which epidemic policy costs the fewest lives and the least money, in five published models
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions: [tables, fenced_code, { toc: { permalink: true } }]
validation: { omitted_files: warn, anchors: warn, unrecognized_links: warn }
nav:
  - index.md
  - tutorial.md
  - Guides:
      - choosing-a-model.md
      - real-places.md
      - countries.md
      - data.md
      - fit.md
      - backtest.md
      - counterfactual.md
      - search.md
      - uncertainty.md
      - report.md
      - explorer.md
      - cluster.md
  - Models:
      - models/augmented-seir.md
      - models/sir-solow.md
      - models/targeted-quarantine.md
      - models/contact-network.md
      - models/macro-equilibrium.md
      - models/age-sector.md
      - reproduction.md
  - Reference:
      - scenario.md
      - commands.md
      - api.md
      - results.md
      - limits.md
      - performance.md
  - Inside:
      - architecture.md
      - adding-a-model.md
