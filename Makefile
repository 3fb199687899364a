GOLANGCI_LINT := v2.15.0
TOOLS := $(CURDIR)/.tools

.PHONY: test lint build

test:
	go test ./...

build:
	CGO_ENABLED=0 go build -trimpath -o bin/asktell ./cmd/server

lint: $(TOOLS)/golangci-lint-$(GOLANGCI_LINT)/golangci-lint $(TOOLS)/python/installed
	$< run
	cd internal/linalg/asm && $< run
	$(TOOLS)/python/bin/ruff check .
	$(TOOLS)/python/bin/ruff format --check .
	$(TOOLS)/python/bin/mypy

# Installed apart, so that the linter stays out of the product's module graph.
$(TOOLS)/golangci-lint-$(GOLANGCI_LINT)/golangci-lint:
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT)

$(TOOLS)/python/installed: .ci/requirements.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
