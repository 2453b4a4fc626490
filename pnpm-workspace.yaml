packages:
  - packages/*
  - examples/*
  - test/*
  - bench

# Lets `pnpm start` and `pnpm test` install by themselves on a fresh clone.
verifyDepsBeforeRun: install

onlyBuiltDependencies:
  - '@foundry-rs/anvil'
  - esbuild

# The docs need only its types. `pnpm confluent` builds a copy for the tests.
ignoredBuiltDependencies:
  - '@confluentinc/kafka-javascript'

# Builds before packing, and gives each tarball's manifest its entries for `require`.
pnpmfile: scripts/pnpmfile.cjs
