packages:
  - packages/*
  - examples/*
  - test/*

# Lets `pnpm start` and `pnpm test` install by themselves on a fresh clone.
verifyDepsBeforeRun: install

onlyBuiltDependencies:
  - '@foundry-rs/anvil'
  - esbuild

# The core is tested with `testing`, which builds on it.
ignoreWorkspaceCycles: true
