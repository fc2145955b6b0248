version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, rowserrcheck, unconvert, usestdlibvars, wastedassign]
  exclusions:
    generated: lax
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
