version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, rowserrcheck, unconvert, usestdlibvars, wastedassign]
  exclusions:
    generated: lax
    presets: [std-error-handling]
    rules:
      # A yamldoc.Reader keeps each mistake that Fail returns.
      - linters: [errcheck]
        source: '\.Fail\('
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
