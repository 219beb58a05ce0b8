# The tools come from the active environment, which has them from `pip install -e ".[test,dev]"`.
repos:
  - repo: local
    hooks:
      - {id: ruff-check, name: ruff check, entry: ruff check --force-exclude, language: system, types: [python]}
      - {id: ruff-format, name: ruff format, entry: ruff format --force-exclude, language: system, types: [python]}
      - {id: mypy, name: mypy, entry: mypy, language: system, types: [python], pass_filenames: false}
      - {id: import-linter, name: import-linter, entry: lint-imports, language: system, types: [python], pass_filenames: false}
      - {id: no-recordings, name: no recordings, entry: Recordings are patient data and stay out of the repository., language: fail, files: '(?i)\.(c3d|trc|enf)$'}
