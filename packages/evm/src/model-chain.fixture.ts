// A made-up chain, spelled as a node spells it. It shares no code with the client.
export const hex = (value: number) => `0x${value.toString(16)}`;
export const word = (value: number, tag = '') =>
  `0x${tag}${value.toString(16).padStart(64 - tag.length, '0')}`;
export const addressOf = (value: number) => `0xa${value.toString(16).padStart(39, '0')}`;

export interface ModelBlock {
  header: any;
  txs: any[];
  logs: any[];
}

/** For each transaction, the contracts that emit a log in it. */
export type Shape = (height: number) => number[][];

/** Not Keccak, but like a real bloom it has up to three bits for each address and topic. */
function bloomOf(logs: any[]) {
  let bits = 0n;
  for (const value of logs.flatMap<string>((log) => [log.address, ...log.topics])) {
    const seed = parseInt(value.slice(-6), 16) + value.length;
    for (const factor of [7, 131, 1031]) bits |= 1n << BigInt((seed * factor) % 2048);
  }
  return `0x${bits.toString(16).padStart(512, '0')}`;
}

export function modelChain(shape: Shape = () => [[1]], secondsPerBlock = 12) {
  const blocks: (ModelBlock | undefined)[] = [];
  const byHash = new Map<string, ModelBlock>();
  const listeners = new Set<(block: ModelBlock) => void>();
  const byTransaction = new Map<string, ModelBlock>();
  let serial = 0;

  function build(parent: ModelBlock | undefined, height: number): ModelBlock {
    const place = { blockHash: word(++serial, 'b'), blockNumber: hex(height) };
    const logs: any[] = [];
    const txs = (height ? shape(height) : []).map((contracts, index) => {
      const hash = word(++serial, 'c');
      const transactionIndex = hex(index);
      for (const contract of contracts) {
        const emitted = {
          address: addressOf(contract),
          topics: [word(contract % 3)],
          data: word(++serial),
        };
        const logIndex = hex(logs.length);
        logs.push({
          ...emitted,
          ...place,
          transactionHash: hash,
          transactionIndex,
          logIndex,
          removed: false,
        });
      }
      return {
        hash,
        ...place,
        transactionIndex,
        from: addressOf(0),
        to: addressOf(1),
        value: '0x1',
      };
    });
    const header = {
      number: place.blockNumber,
      hash: place.blockHash,
      parentHash: parent?.header.hash ?? word(0),
      timestamp: hex(1_700_000_000 + Math.floor(height * secondsPerBlock)),
      gasUsed: hex(txs.length * 50_000),
      transactionsRoot: word(txs.length && serial),
      logsBloom: bloomOf(logs),
    };
    const block = { header, txs, logs };
    byHash.set(header.hash, block);
    for (const { hash } of txs) byTransaction.set(hash, block);
    return block;
  }

  function mine(count = 1) {
    for (let mined = 0; mined < count; mined++) {
      const block = build(blocks.findLast(Boolean), blocks.length);
      blocks.push(block);
      for (const listener of listeners) listener(block);
    }
  }

  const between = (from: number, to = Infinity) =>
    blocks.slice(from, to + 1).filter((block) => block !== undefined);

  mine();
  return {
    blocks,
    byHash,
    byTransaction,
    listeners,
    mine,
    between,
    /** Builds a block that is on no chain. */
    forge: (height: number) => build(blocks[height - 1], height),
    height: () => blocks.length - 1,
    /** Leaves heights without a block. Mine one next. */
    skip: (count = 1) => blocks.push(...Array<undefined>(count)),
    reorg(depth: number, length = depth) {
      blocks.length -= depth;
      mine(length);
    },
    logIds: (from = 0, to = Infinity, contracts?: number[]) =>
      between(from, to)
        .flatMap(({ logs }) => logs)
        .filter(({ address }) => contracts?.includes(parseInt(address.slice(3), 16)) ?? true)
        .map(({ data }) => data as string),
    txIds: (from = 0, to = Infinity) =>
      between(from, to).flatMap(({ txs }) => txs.map(({ hash }) => hash as string)),
    blockIds: (from = 0, to = Infinity) =>
      between(from, to).map(({ header }) => header.hash as string),
  };
}

export type ModelChain = ReturnType<typeof modelChain>;
