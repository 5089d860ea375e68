version: "2"
run:
  allow-parallel-runners: true
  build-tags: [full]
linters:
  default: standard
  enable: [copyloopvar, errorlint, misspell, nilerr, unconvert, usetesting, wastedassign]
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: _test\.go, linters: [errcheck], source: 'defer (vec\.)?Use\('} # the path that was active is available
      - {path: _test\.go, linters: [staticcheck], text: QF1005} # math.Pow reads like the formula under test
formatters:
  enable: [gofmt]
