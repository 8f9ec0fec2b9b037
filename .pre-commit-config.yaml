# What `make lint` checks, with the tools of the active environment: pip install --editable ".[dev]"
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: mypy
        name: types
        entry: mypy --strict src
        language: system
        files: ^(src/.*\.pyi?|pyproject\.toml)$
        pass_filenames: false
      - id: layers
        name: layers
        entry: lint-imports
        language: system
        files: ^(src/.*\.pyi?|pyproject\.toml)$
        pass_filenames: false
