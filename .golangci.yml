version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocognit, gocritic, lll, nilerr, revive, rowserrcheck, sqlclosecheck, unconvert, unparam]
  settings:
    gocognit:
      min-complexity: 25
    lll:
      line-length: 120
      tab-width: 4
    staticcheck:
      dot-import-whitelist: [asktell/internal/testutil/spacetest, github.com/mmcloughlin/avo/build, github.com/mmcloughlin/avo/operand]
    depguard:
      # Imports run one way. Each rule lists the packages of this module that a package may use.
      rules:
        httpapi-web:
          list-mode: lax
          files: ["**/internal/httpapi/**", "**/internal/web/*", "**/internal/web/plots/*", "**/internal/web/demo/*", "!$test"]
          allow:
            - asktell/internal/web
            - asktell/internal/service
            - asktell/internal/access
            - asktell/internal/table$
            - asktell/internal/table/charset
            - asktell/internal/study
            - asktell/internal/space$
            - asktell/internal/numeric/subset
            - asktell/internal/strictjson
            - asktell/internal/fault
          deny: &inward
            - {pkg: asktell/internal, desc: see docs/architecture.md}
            - {pkg: asktell/bench, desc: the product knows nothing of the benchmarks}
        service:
          list-mode: lax
          files: ["**/internal/service/*", "!$test"]
          deny:
            - {pkg: asktell/internal/httpapi, desc: see docs/architecture.md}
            - {pkg: asktell/internal/web, desc: see docs/architecture.md}
            - {pkg: asktell/internal/testutil, desc: it is for tests}
            - {pkg: asktell/bench, desc: the product knows nothing of the benchmarks}
        store-access:
          list-mode: lax
          files: ["**/internal/store/*", "**/internal/access/*", "!$test"]
          allow: [asktell/internal/access, asktell/internal/study, asktell/internal/fault]
          deny: *inward
        table:
          list-mode: lax
          files: ["**/internal/table/*", "!$test"]
          allow: [asktell/internal/table, asktell/internal/study, asktell/internal/space$, asktell/internal/fault]
          deny: *inward
        xlsx:
          list-mode: lax
          files: ["**/internal/table/xlsx/*", "!$test"]
          allow: [asktell/internal/table/charset]
          deny: *inward
        optimizer:
          list-mode: lax
          files: ["**/internal/optimizer/**", "!$test"]
          allow:
            - asktell/internal/optimizer
            - asktell/internal/model
            - asktell/internal/study
            - asktell/internal/design
            - asktell/internal/cost
            - asktell/internal/acq
            - asktell/internal/space$
            - asktell/internal/numeric
            - asktell/internal/strictjson
            - asktell/internal/fault
          deny: *inward
        recommend:
          list-mode: lax
          files: ["**/internal/model/recommend/*", "!$test"]
          allow:
            [asktell/internal/model, asktell/internal/study, asktell/internal/acq, asktell/internal/space$, asktell/internal/numeric]
          deny: *inward
        model:
          list-mode: lax
          files: ["**/internal/model/*", "!$test"]
          allow: [asktell/internal/study, asktell/internal/surrogate, asktell/internal/space$, asktell/internal/numeric]
          deny: *inward
        study-design-acq:
          list-mode: lax
          files: ["**/internal/study/*", "**/internal/design/*", "**/internal/acq/*", "!$test"]
          allow: [asktell/internal/cost, asktell/internal/space, asktell/internal/numeric, asktell/internal/fault]
          deny: *inward
        cost:
          list-mode: lax
          files: ["**/internal/cost/*", "!$test"]
          allow: [asktell/internal/surrogate, asktell/internal/space, asktell/internal/fault]
          deny: *inward
        space:
          list-mode: lax
          files: ["**/internal/space/*", "!$test"]
          allow: [asktell/internal/space, asktell/internal/fault]
          deny: *inward
        surrogate:
          list-mode: lax
          files: ["**/internal/surrogate/*", "!$test"]
          allow: [asktell/internal/numeric, asktell/internal/fault]
          deny: *inward
        leaves:
          list-mode: lax
          files:
            - "**/internal/web/chart/*"
            - "**/internal/table/charset/*"
            - "**/internal/table/units/*"
            - "**/internal/space/formula/*"
            - "**/internal/space/polytope/*"
            - "**/internal/numeric/**"
            - "**/internal/strictjson/*"
            - "**/internal/fault/*"
            - "!$test"
          allow: [asktell/internal/fault]
          deny: *inward
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: _test\.go, linters: [gocognit]}
      - {path: '_test\.go|linalg/asm/', text: dot-imports}
formatters:
  enable: [gofmt]
