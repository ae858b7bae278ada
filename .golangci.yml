version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, nilerr, unconvert, unparam, usetesting, wastedassign]
  settings:
    gocritic:
      # It fires on the code that cgo generates.
      disabled-checks: [dupSubExpr]
    staticcheck:
      # !(x > 0) is how NaN is caught, so De Morgan's law does not apply; and error texts start with field names like K.
      checks: [all, -QF1001, -ST1005, -ST1020, -ST1021, -ST1022]
  exclusions:
    rules:
      # Closing what was only read loses nothing.
      - linters: [errcheck]
        source: "defer .*\\.(Close|Destroy)\\(\\)"
formatters:
  enable: [gofmt]
