export { type Anvil, rpcAt, startAnvil } from './anvil.js';
export { assemble } from './assemble.js';
export { deployFactory, type Factory, FACTORY_ABI, PAIR_ABI } from './factory.js';
export { roundTrip } from './io-ts.js';
export { capturePath, findProgram, lacks, lacksCaptures, repositoryRoot } from './prerequisites.js';
export { watch, type Watched } from './watch.js';
export { deployToken, type Token, TRANSFER_TOPIC } from './token.js';
export { oddVariants } from './variants.js';
export { lacksPostgres, type Postgres, startPostgres } from './postgres.js';
