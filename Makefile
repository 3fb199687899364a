GOLANGCI_LINT := v2.15.0
TOOLS := $(CURDIR)/.tools
PYTHON := $(TOOLS)/python/bin
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
BINDIR ?= $(if $(PREFIX),$(PREFIX)/bin,$(or $(shell go env GOBIN),$(shell go env GOPATH)/bin))
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64
BUILD := CGO_ENABLED=0 go build -trimpath -ldflags '-s -X main.version=$(VERSION)'

.PHONY: test lint build install dist

test: $(TOOLS)/python/installed
	go test ./...
	PYTHONPATH=$(CURDIR)/clients/python/src $(PYTHON)/pytest --quiet clients/python

build:
	$(BUILD) -o bin/asktell ./cmd/server

install:
	$(BUILD) -o '$(BINDIR)/asktell$(shell go env GOEXE)' ./cmd/server

dist: $(TOOLS)/python/installed
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		name=asktell-$(VERSION)-$$platform; \
		export GOOS=$${platform%-*} GOARCH=$${platform#*-}; \
		$(BUILD) -o dist/$$name/asktell$$(go env GOEXE) ./cmd/server; \
		tar -cf - --exclude __pycache__ README.md docs examples api/openapi.yaml clients/python/README.md | tar -xf - -C dist/$$name; \
		case $$GOOS in \
			windows) $(PYTHON)/python -m zipfile -c dist/$$name.zip dist/$$name ;; \
			*) tar -czf dist/$$name.tar.gz -C dist $$name ;; \
		esac; \
		rm -r dist/$$name; \
	done
	$(PYTHON)/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist ./clients/python
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) asktell* > SHA256SUMS

lint: $(TOOLS)/golangci-lint-$(GOLANGCI_LINT)/golangci-lint $(TOOLS)/python/installed
	$< run
	cd internal/numeric/linalg/asm && $< run
	$(PYTHON)/ruff check .
	$(PYTHON)/ruff format --check .
	$(PYTHON)/mypy

# Installed apart, so that the linter stays out of the product's module graph.
$(TOOLS)/golangci-lint-$(GOLANGCI_LINT)/golangci-lint:
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT)

$(TOOLS)/python/installed: .ci/requirements.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
