# Every target installs what it lacks. PYTHON chooses the interpreter that build/venv is made from.
SHELL := bash
.SHELLFLAGS := -eo pipefail -c
.PHONY: toolchain build build-race demo demo-bag check check-go check-calibrations check-released
.PHONY: test lint test-go test-kernels test-ros test-node test-commands test-models test-released
.PHONY: test-train test-install test-platforms bench fuzz stress mutants soak dist clean

# The prefix of a sourced ROS 2, or else "wheels". Once build/env.sh is sourced, it remembers which.
export SLUE_ROS ?= $(or $(patsubst %/share/rcl,%,$(firstword $(wildcard $(addsuffix /share/rcl,$(subst :, ,$(AMENT_PREFIX_PATH)))))),wheels)
ENV := source build/env.sh && source scripts/cgo.sh &&
GOFLAGS += -trimpath
export GOFLAGS
# pip is told to compile nothing, so Python must keep what it compiles, or every process would compile NumPy again.
unexport PYTHONDONTWRITEBYTECODE

LINT_VERSION := v2.15.0
PEER_RELEASE := 9f3c0d7

build: build/env.sh
	@$(ENV) scripts/programs.sh build/bin
	@scripts/prefix.sh build/ros/install . build/bin
	@echo "Built. To use it: source build/env.sh"

ifneq ($(file <build/made-for),$(SLUE_ROS) $(shell pwd -P)/build)
.PHONY: build/env.sh
endif
build/env.sh: scripts/environment.sh scripts/wheels.py $(addprefix scripts/requirements/,debian.txt ros.txt demo.txt) $(wildcard msgs/msg/*.msg msgs/srv/*.srv) | build/debian.txt
	@scripts/environment.sh

build/debian.txt: scripts/requirements/debian.txt
	@scripts/debian.sh $$(<$<)
	@mkdir -p build && cp $< $@

# Making the environment keeps only one core busy. What needs Go alone runs beside it, unless it must bring a newer Go.
GO := PATH="$$PWD/build/toolchain/go/bin:$$PATH" go
toolchain: $(if $(shell GOTOOLCHAIN=local $(GO) list -m 2>/dev/null),build/debian.txt,build/env.sh)

build/%.done: scripts/requirements/%.txt scripts/requirements/render.txt | build/env.sh
	@echo "Installing $<"
	@build/venv/bin/python -m pip install -q --no-compile -r $<
	@touch $@

# Most of it is linters that we do not use, so only the shared analysers are optimised.
build/tools/golangci-lint-$(LINT_VERSION): | toolchain
	@echo "Installing golangci-lint"
	@GOBIN="$$PWD/build/tools" $(GO) install -gcflags='github.com/...=-N -l -dwarf=false' -ldflags='-s -w' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION) 2>&1 | { grep -v '^go: downloading' || true; }
	@mv build/tools/golangci-lint $@

# The renderer is installed only once the first part has been shown. Its matrices are too small to share among threads.
demo: demo-bag
	@$(MAKE) --no-print-directory --silent build/chase.done
	@$(ENV) OPENBLAS_NUM_THREADS=1 python -m rig.chase

demo-bag: build
	@$(ENV) python -m rig.demo

# Much of this keeps only one core busy, so the parts run side by side. Each prints when it ends.
test:
	@$(MAKE) --no-print-directory --jobs --output-sync=target lint test-go test-ros

# It waits for build, or both would compile the C and C++.
lint: build build/test.done build/tools/golangci-lint-$(LINT_VERSION)
	$(ENV) go vet ./... && GOARCH=arm64 CGO_ENABLED=0 go vet ./solver/internal/kernel
	$(ENV) build/tools/golangci-lint-$(LINT_VERSION) run
	$(ENV) ruff check && ruff format --check && mypy && lint-imports --no-cache --no-logo

# lint runs all of vet, and build checks the libraries that OpenCV needs in turn. So the tests do neither again, which halves each link.
GO_TEST_FLAGS := -vet=off -timeout 1h -ldflags=-extldflags=-Wl,--allow-shlib-undefined
# Go's tests can use every core, so they give way to pytest's and fill what those leave idle at the end.
GO_TEST := SLUE_ONNXRUNTIME="$$PWD/build/lib/libonnxruntime.so" nice go test $(GO_TEST_FLAGS)

# For use between commits: the linters, Go's quick tests, and the API, files and numbers of earlier releases.
check: build/env.sh
	@$(MAKE) --no-print-directory --jobs --output-sync=target lint check-go check-calibrations check-released

check-go: build
	$(ENV) $(GO_TEST) -short ./...

# The calibrations take half of pytest's time, so they run beside the rest.
check-calibrations: build build/test.done
	$(ENV) pytest -q tests/test_released_calibrations.py

check-released: build build/test.done
	$(ENV) pytest -q tests/test_released*.py --deselect tests/test_released_calibrations.py \
		tests/test_api.py tests/test_commands.py::test_each_mutant_still_applies

test-go: build test-kernels
	$(ENV) $(GO_TEST) ./...

test-kernels: toolchain
	@scripts/debian.sh qemu-user
	CGO_ENABLED=0 $(GO) test $(GO_TEST_FLAGS) -short -tags noasm ./solver/... ./uncertainty ./camera
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test $(GO_TEST_FLAGS) -short -exec qemu-aarch64 ./solver/... ./uncertainty

test-ros: test-node test-commands test-models test-released

build-race: build/env.sh
	@$(ENV) scripts/programs.sh build/race -race

test-node: build build-race build/test.done
	$(ENV) pytest tests/test_node*.py

MODEL_TESTS := $(wildcard tests/test_mesh*.py tests/test_train*.py) $(addprefix tests/test_,gltf.py several.py chases.py loop.py)

test-commands: build build/test.done
	$(ENV) pytest --ignore-glob 'tests/test_node*.py' --ignore-glob 'tests/test_released*.py' $(addprefix --ignore ,$(MODEL_TESTS) tests/test_labelling.py)

# These two take enough off the commands that all end together.
test-models: build build/test.done
	$(ENV) pytest $(MODEL_TESTS)

test-released: build build/test.done
	$(ENV) pytest tests/test_released*.py tests/test_labelling.py

# These are too slow, or too large, for every change.
test-train: build build/test.done
	$(ENV) pytest -m train

test-install: build build/test.done
	$(ENV) pytest -s -m install

PLATFORMS ?= oldest jetpack newest kilted
test-platforms: build/env.sh build/test.done
	@scripts/platforms.sh $(PLATFORMS)

# The peer for speed. It finds ONNX Runtime in ../lib, as slue does.
build/release/$(PEER_RELEASE).done: | build/env.sh
	@rm -rf $(@D) && mkdir -p $(@D) && git archive $(PEER_RELEASE) | tar -x -C $(@D)
	@$(ENV) cd $(@D) && go build ./cmd/slue
	@touch $@

bench: build build/bench.done build/test.done build/release/$(PEER_RELEASE).done
	@$(ENV) python -m rig.against_release build/release $(PROBLEMS) $(FITS) $(if $(ROUNDS),--rounds $(ROUNDS))
	@$(ENV) python -m rig.bench $(PROBLEMS)
	@$(ENV) go test -run '^$$' -bench Keypoints -cpu 1 ./uncertainty
	@$(ENV) go test -run '^$$' -bench Frame -cpu 1 ./internal/cues/depth

stress: build/env.sh
	$(ENV) go test -v -timeout 30m -run HardProblems ./uncertainty -stress

# FUZZ takes a time for each target, and a pattern that chooses among them, as in FUZZ="30s Board".
fuzz: build/env.sh
	@$(ENV) scripts/fuzz.sh $(FUZZ)

mutants: build build/test.done
	@$(ENV) python -m rig.mutants

soak: build
	@$(ENV) python -m rig.soak $(SOAK)

dist: build
	@$(ENV) scripts/dist.sh

clean:
	rm -rf build
