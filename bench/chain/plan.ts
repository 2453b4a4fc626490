/** What the scripted node serves to one client. It travels in the URL. */
export interface ChainPlan {
  /** How many blocks there are before the client connects. */
  readonly history: number;
  readonly txsPerBlock: number;
  readonly logsPerBlock: number;
  /** This many contracts emit one log in each block. One more emits all the rest. */
  readonly contracts: number;
  readonly roundTripMs: number;
  /** How many blocks are mined once the client is ready, and how far apart. */
  readonly liveBlocks: number;
  readonly blockMs: number;
  /** How many of the watched contracts' filters the client opens, and how many that match nothing. */
  readonly filters: number;
  readonly idleFilters: number;
}

export const MAX_RANGE_BLOCKS = 1000;
export const MAX_RANGE_LOGS = 10_000;

/** Blocks of mainnet's size, with one contract of interest. */
export const MAINNET: ChainPlan = {
  history: 200,
  txsPerBlock: 200,
  logsPerBlock: 600,
  contracts: 1,
  roundTripMs: 0,
  liveBlocks: 60,
  blockMs: 100,
  filters: 1,
  idleFilters: 0,
};

export const addressOf = (contract: number): `0x${string}` =>
  `0xa${contract.toString(16).padStart(39, '0')}`;

/** The time in milliseconds, on a clock that all processes share. */
export const now = (): number => performance.timeOrigin + performance.now();

/** What the node has counted and noted since the client said that it was ready. */
export interface NodeReport {
  readonly bytes: number;
  readonly calls: number;
  /** By height. */
  readonly minedAt: Record<number, number>;
}
