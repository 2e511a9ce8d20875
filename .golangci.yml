version: "2"

run:
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        core:
          files:
            - "**/shared/{clock,wire,entry,erasure,mesh,ring,store,index,locality,rules,steps,journal,keeper,author,node,inspect}/*.go"
            - "!$test"
          deny:
            - { pkg: net, desc: the core does no I/O }
            - { pkg: os, desc: the core does no I/O }
            - { pkg: syscall, desc: the core does no I/O }
            - { pkg: github.com/pion, desc: the core does no I/O }
            - { pkg: crypto/rand, desc: "randomness is passed in, so that a seed replays a run" }
            - { pkg: sync, desc: the core runs on one goroutine }
            - { pkg: github.com/quadring/quadring/shared/rtc, desc: the core does no I/O }
            - { pkg: github.com/quadring/quadring/shared/signal, desc: the core does no I/O }
            - { pkg: github.com/quadring/quadring/shared/peer, desc: drivers import the core }
            - { pkg: github.com/quadring/quadring/shared/sim, desc: drivers import the core }
        shared:
          files:
            - "**/shared/**/*.go"
            - "!$test"
          deny:
            - { pkg: github.com/quadring/quadring/relay, desc: lower packages never import higher ones }
    errcheck:
      exclude-functions:
        - (*github.com/gorilla/websocket.Conn).Close
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)$
          msg: the core's clock is passed in
  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [forbidigo]
        path-except: shared/(clock|wire|entry|erasure|mesh|ring|store|index|locality|rules|steps|journal|keeper|author|node|inspect)/
      - linters: [forbidigo, unparam]
        path: _test\.go

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
