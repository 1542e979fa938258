CARGO ?= cargo
ISOCOVER = $(CARGO) run --release --locked --

.PHONY: figures check test test-long records bench clean

# Solve the experiments that are not in the cache, and write results/ and figures/.
figures:
	$(ISOCOVER) run experiments

# Solve them afresh, and compare with their checks and with the tables in results/.
check:
	$(ISOCOVER) check experiments

# The tests share the release profile, so no dependency is built twice.
test:
	$(CARGO) test --release --locked

# Thousands of random and generated cases: about an hour.
test-long:
	$(CARGO) test --release --locked --tests -- --ignored --nocapture

# Search for the best known coverings at constant speed.
records:
	$(ISOCOVER) check records

# Time the solver, then set it beside other packages.
bench:
	$(CARGO) bench --locked --package isocover --no-default-features --features measure
	benches/peers/run.sh

# Remove the build and the cache. results/ and figures/ are committed, and stay.
clean:
	$(CARGO) clean
	rm -rf .isocover-cache
