import { requireText } from '@millrace/core/provider';
import { addressKey, spellingsOf } from './addresses.js';
import { invalid } from './endpoint.js';
import type { TxFilter } from './options.js';
import type { Transaction, TxEvent } from './records.js';

/** A checked filter. */
export interface Filter {
  /** What the socket is asked for. */
  readonly detail: TxFilter;
  /** The same for filters that differ only in their order. */
  readonly key: string;
  /** Applied to live and fetched transactions alike, so that both mean the same. */
  readonly matches: (tx: Transaction) => boolean;
}

type EventTest = (event: TxEvent, tx: Transaction) => boolean;

function listOf(filter: TxFilter, name: keyof TxFilter): string[] | undefined {
  const singular = name === 'assets' ? 'asset' : 'address';
  if (singular in filter) throw invalid(`There is no option ${singular}`, `Use \`${name}\`.`);
  const given: unknown = filter[name];
  if (given === undefined) return undefined;
  const values: unknown[] = given instanceof Set ? [...given] : [given].flat();
  if (!values.length) throw invalid(`${name} is empty`, 'Leave it out to match everything.');
  const texts = values.map((value, index) => requireText(`${name}[${index}]`, value));
  if (texts.some((text) => /[\s,]/.test(text))) {
    throw invalid(`An entry of ${name} holds a space or a comma`, 'Pass an array.');
  }
  return texts;
}

function involves(addresses: readonly string[]): EventTest {
  const keys = new Set(addresses.map(addressKey));
  const isWanted = (address: unknown): boolean =>
    typeof address === 'string' && keys.has(addressKey(address));
  return ({ source, destination, meta }) =>
    isWanted(source) ||
    isWanted(destination) ||
    (Array.isArray(meta?.addresses) && meta.addresses.some(isWanted));
}

function moves(assets: readonly string[]): EventTest {
  const paths = assets.map((asset) => asset.toLowerCase());
  // Events name a native coin by its symbol, which is the last part of its path.
  const symbols = paths.flatMap(
    (path) => /^[^/]+\/(?!contract\/)[^/]+\/([^/]+)$/.exec(path)?.[1] ?? [],
  );
  const names = new Set([...paths, ...symbols]);
  const isWanted = (name: string): boolean => names.has(name.toLowerCase());
  return ({ denomination }, tx) =>
    denomination ? isWanted(denomination) : !!tx.assets?.some(isWanted);
}

/** The service writes a token's contract in lower case. */
const pathSpellingsOf = (path: string): string[] => [
  path,
  /\/(contract\/0x|native\/)/i.test(path) ? path.toLowerCase() : path,
];

/** Checks a filter. Gives `undefined` for one that matches everything. */
export function compileFilter(filter: TxFilter): Filter | undefined {
  const addresses = listOf(filter, 'addresses');
  const assets = listOf(filter, 'assets');
  if (!addresses && !assets) return undefined;
  if (assets?.some((asset) => !asset.includes('/'))) {
    const hint = 'Write it like ethereum/native/eth or ethereum/contract/0x…/erc-20.';
    throw invalid('An entry of assets is not an asset path', hint);
  }
  const detail = {
    addresses: addresses && [...new Set(addresses.flatMap(spellingsOf))],
    assets: assets && [...new Set(assets.flatMap(pathSpellingsOf))],
  };
  const hasAddress = addresses ? involves(addresses) : () => true;
  const hasAsset = assets ? moves(assets) : () => true;
  return {
    detail,
    key: JSON.stringify([detail.addresses?.toSorted(), detail.assets?.toSorted()]),
    // The narrowest reading: however the socket combines the lists, it sends at least these.
    matches: (tx) => tx.events.some((event) => hasAddress(event, tx) && hasAsset(event, tx)),
  };
}
