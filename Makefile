GOLANGCI_VERSION := v2.15.0
GOLANGCI_PACKAGE := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF_PACKAGE := golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)
RELEASES := cd33be8
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
FUZZTIME ?= 5s
GO_TESTS := ./...
PREFIX ?= /usr/local
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
BIN := bin
GO_BUILD = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

# The packages of this module that go into the browser.
BROWSER_PACKAGES = $(shell GOOS=js GOARCH=wasm go list -deps -f '{{if and .Module .Module.Main}}{{.Dir}}{{end}}' ./wasm/...)
HOT_PATHS := -run '^$$' -bench 'Open|Query|Parse|Build/135000$$' ./shared/pack ./shared/format/geojson ./shared/sim
NPM := npm --prefix www
NODE_TEST := .ci/netns node --experimental-websocket --test --test-reporter=spec
# This one needs two cores to itself; the other network tests mostly wait.
BUSY_TEST := www/test/network/answers.test.js
NODE_MODULES := www/node_modules/.package-lock.json

.PHONY: bench bench-poster bench-go bench-keeper build page run test test-quick test-go test-browser test-network crowd soak chromium lint lint-downloads lint-go lint-www lint-api fuzz seeds reproduce clean
.PHONY: binaries dist module install test-install audit

build: page
	@$(MAKE) --no-print-directory binaries

binaries:
	$(GO_BUILD) -o $(BIN)/quadring-relay$(shell go env GOEXE) ./relay
	$(GO_BUILD) -o $(BIN)/quadring$(shell go env GOEXE) ./shared/cmd/quadring

dist: page
	.ci/dist $(VERSION) $(PLATFORMS)

module: $(NODE_MODULES)
	cd www && npm pack

install: build
	.ci/install $(BIN) '$(PREFIX)' '$(DESTDIR)'

page: $(NODE_MODULES)
	$(NPM) run build

# A relay and its keeper: make run ARGS='--listen :9000 --turn' KEEPER_ARGS='--map-quota 5GB'
run: export KEEPER_ARGS := $(KEEPER_ARGS)
run: build
	@exec .ci/serve $(BIN) $(ARGS)

# Compiled as the programs are, so that tests, linters and builds share Go's cache, also between clones.
test test-quick test-go lint-go lint-api: export GOFLAGS := $(shell go env GOFLAGS) -trimpath
test test-quick test-go lint-go lint-api: export CGO_ENABLED = 0

# Full compression would add half a minute.
test: export QUADRING_QUICK = 1
test:
	go mod download
	.ci/beside '.ci/netns go test -vet=off -timeout 1h ./shared/sim' $(MAKE) test-go test-browser test-network test-install \
		GO_TESTS="$$(go list ./... | grep -v '/shared/sim$$' | xargs)"

QUICK_PACKAGES := $(addprefix ./shared/,internal/... wire entry rules mesh ring store index journal author keeper node peer golden sim)

test-quick:
	go mod download
	.ci/netns go test -skip 'Scenario|Seeds|Large|Experiment' $(QUICK_PACKAGES)

# The linter runs vet.
test-go:
	go mod download
	.ci/netns go test -vet=off $(GO_TESTS)

test-browser: chromium build
	.ci/netns $(NPM) test

test-network: chromium build
	$(NODE_TEST) $(BUSY_TEST)
	$(NODE_TEST) --test-concurrency=2 $(filter-out $(BUSY_TEST),$(wildcard www/test/network/*.test.js))

test-install: chromium $(NODE_MODULES)
	.ci/install-test

crowd soak: chromium build
	$(NODE_TEST) www/test/network/$@.js

# Flags go in ARGS: make bench ARGS='--sets cities --measures query --tabs 4'
bench: chromium build www/bench/node_modules/.package-lock.json
	.ci/netns node www/bench/run.js $(ARGS)

www/bench/node_modules/.package-lock.json: www/bench/package-lock.json
	npm --prefix www/bench ci

# The hot paths, natively and then in WASM under Node.
bench-go:
	go test $(HOT_PATHS)
	GOOS=js GOARCH=wasm go test -exec 'env -i PATH=$(PATH) $(shell go env GOROOT)/lib/wasm/go_js_wasm_exec' $(HOT_PATHS)

# A CSV of date, category, longitude and latitude in Zurich; without one, points are made up.
REPORTS ?= $(wildcard ../shared/data/field/zurich_street_reports.csv)

bench-poster: chromium build www/bench/node_modules/.package-lock.json
	REPORTS='$(abspath $(REPORTS))' .ci/netns node www/bench/poster/run.js $(ARGS)

bench-keeper:
	go mod download
	REPORTS='$(abspath $(REPORTS))' .ci/netns go test ./shared/cmd/quadring -run '^$$' -bench Keeper -benchtime 1x -timeout 30m

chromium:
	@command -v "$${CHROMIUM:-chromium}" >/dev/null || { \
		echo "The browser tests need chromium: install it (apt install chromium), or set CHROMIUM to its path." >&2; exit 1; }

lint: lint-go lint-www lint-api

lint-downloads: $(NODE_MODULES)
	go mod download
	go install -n $(GOLANGCI_PACKAGE) 2>/dev/null
	go install -n $(APIDIFF_PACKAGE) 2>/dev/null

lint-go: $(GOLANGCI)
	$(GOLANGCI) run ./...
	GOOS=js GOARCH=wasm $(GOLANGCI) run --tests=false $(BROWSER_PACKAGES)

lint-www: $(NODE_MODULES)
	$(NPM) run lint
	$(NPM) run typecheck

lint-api: $(APIDIFF)
	.ci/api $(APIDIFF) $(RELEASES)

# Both ask a database of advisories over the network.
audit:
	go run golang.org/x/vuln/cmd/govulncheck@v1.10.0 ./...
	$(NPM) audit

fuzz:
	.ci/fuzz $(FUZZTIME)

seeds:
	go run ./shared/cmd/quadring sim chaos --seeds 10000
	go run ./shared/cmd/quadring sim poster --seeds 10000
	go run ./shared/cmd/quadring sim kept --seeds 10000
	go run ./shared/cmd/quadring sim campaign --seeds 10000

# A finding is made again only when the code has changed, and -j runs several at once.
EXPERIMENTS = $(patsubst shared/sim/paper_%.go,%,$(filter-out %_test.go,$(wildcard shared/sim/paper_*.go)))
# Any file of features that `quadring put` reads; without one, peers browse made-up towns.
DATA ?= $(wildcard ../shared/data/real/*cities*)

reproduce: $(EXPERIMENTS:%=bin/findings/%.json)
	go run ./shared/sim/page docs bin/findings

bin/findings/%.json: $(shell find shared -name '*.go')
	mkdir -p $(@D)
	go run ./shared/cmd/quadring sim $* --json --data '$(firstword $(DATA))' > $@.part
	mv $@.part $@

clean:
	rm -rf bin dist www/dist www/module

$(NODE_MODULES): www/package.json www/package-lock.json
	$(NPM) ci

$(GOLANGCI):
	GOBIN=$(CURDIR)/.tools go install $(GOLANGCI_PACKAGE)
	mv .tools/golangci-lint $@

$(APIDIFF):
	GOBIN=$(CURDIR)/.tools go install $(APIDIFF_PACKAGE)
	mv .tools/apidiff $@
