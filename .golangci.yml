version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocognit, gocritic, nilerr, revive, rowserrcheck, sqlclosecheck, unconvert, unparam]
  settings:
    gocognit:
      min-complexity: 25
    staticcheck:
      dot-import-whitelist: [asktell/internal/spacetest, github.com/mmcloughlin/avo/build, github.com/mmcloughlin/avo/operand]
    depguard:
      # Imports run one way. Each rule lists the packages of this module that a package may use.
      rules:
        httpapi-web-plots-demo:
          list-mode: lax
          files: ["**/internal/httpapi/*", "**/internal/web/*", "**/internal/plots/*", "**/internal/demo/*", "!$test"]
          allow:
            [asktell/internal/web, asktell/internal/plots, asktell/internal/chart,
             asktell/internal/service, asktell/internal/table, asktell/internal/charset, asktell/internal/access,
             asktell/internal/study, asktell/internal/space, asktell/internal/strictjson, asktell/internal/fault]
          deny: &inward
            - {pkg: asktell/internal, desc: see docs/architecture.md}
            - {pkg: asktell/bench, desc: the product knows nothing of the benchmarks}
        service:
          list-mode: lax
          files: ["**/internal/service/*", "!$test"]
          deny:
            - {pkg: asktell/internal/httpapi, desc: see docs/architecture.md}
            - {pkg: asktell/internal/chart, desc: see docs/architecture.md}
            - {pkg: asktell/bench, desc: the product knows nothing of the benchmarks}
        store-access:
          list-mode: lax
          files: ["**/internal/store/*", "**/internal/access/*", "!$test"]
          allow: [asktell/internal/access, asktell/internal/study, asktell/internal/fault]
          deny: *inward
        table:
          list-mode: lax
          files: ["**/internal/table/*", "!$test"]
          allow:
            [asktell/internal/study, asktell/internal/space, asktell/internal/xlsx, asktell/internal/units,
             asktell/internal/charset, asktell/internal/fault]
          deny: *inward
        xlsx:
          list-mode: lax
          files: ["**/internal/xlsx/*", "!$test"]
          allow: [asktell/internal/charset]
          deny: *inward
        optimizer:
          list-mode: lax
          files: ["**/internal/optimizer/**", "!$test"]
          allow:
            [asktell/internal/optimizer, asktell/internal/study, asktell/internal/design, asktell/internal/acq, asktell/internal/surrogate,
             asktell/internal/space, asktell/internal/pareto, asktell/internal/parallel, asktell/internal/strictjson, asktell/internal/fault]
          deny: *inward
        study-design-acq:
          list-mode: lax
          files: ["**/internal/study/*", "**/internal/design/*", "**/internal/acq/*", "!$test"]
          allow: [asktell/internal/space, asktell/internal/formula, asktell/internal/climb, asktell/internal/pareto, asktell/internal/parallel, asktell/internal/fault]
          deny: *inward
        space:
          list-mode: lax
          files: ["**/internal/space/*", "!$test"]
          allow: [asktell/internal/formula, asktell/internal/polytope, asktell/internal/fault]
          deny: *inward
        surrogate:
          list-mode: lax
          files: ["**/internal/surrogate/*", "!$test"]
          allow: [asktell/internal/linalg, asktell/internal/climb, asktell/internal/parallel, asktell/internal/fault]
          deny: *inward
        leaves:
          list-mode: lax
          files:
            ["**/internal/linalg/*", "**/internal/climb/*", "**/internal/polytope/*", "**/internal/pareto/*", "**/internal/formula/*",
             "**/internal/parallel/*", "**/internal/strictjson/*", "**/internal/charset/*", "**/internal/chart/*", "**/internal/fault/*",
             "**/internal/units/*", "!$test"]
          allow: [asktell/internal/fault]
          deny: *inward
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: _test\.go, linters: [gocognit]}
      - {path: '_test\.go|linalg/asm/', text: dot-imports}
formatters:
  enable: [gofmt]
