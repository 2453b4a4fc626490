import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';
import { addressKey, spellingsOf } from './addresses.js';
import type { TxFilter } from './options.js';
import type { Transaction, TxEvent } from './records.js';

/** A user's filter, checked and made ready for the socket and for the client's own matching. */
export interface CompiledFilter {
  /** What the socket is asked for. */
  readonly detail: TxFilter;
  /** It is equal for filters that differ only in their order. Checkpoints store its digest. */
  readonly key: string;
  /** Applied to live and fetched transactions alike, so that both mean the same. */
  readonly matches: (tx: Transaction) => boolean;
}

/** Three parts, of which the second is not `contract`, as in `ethereum/native/eth`. */
const NATIVE_ASSET_PATH = /^[^/]+\/(?!contract\/)[^/]+\/([^/]+)$/;

type EventTest = (event: TxEvent, tx: Transaction) => boolean;

/** Takes an array, a Set or a single value. */
function listOf(filter: TxFilter, name: keyof TxFilter): string[] | undefined {
  const singular = name === 'assets' ? 'asset' : 'address';
  if (singular in filter) {
    throw invalidArgument(`There is no option ${singular}`, `Use \`${name}\`.`);
  }
  const given: unknown = filter[name];
  if (given === undefined) return undefined;
  const values: unknown[] = given instanceof Set ? [...given] : [given].flat();
  if (values.length === 0) {
    throw invalidArgument(`${name} is empty`, 'Leave it out to match everything.');
  }
  const texts = values.map((value, index) => requireText(`${name}[${index}]`, value));
  if (texts.some((text) => /[\s,]/.test(text))) {
    throw invalidArgument(`An entry of ${name} holds a space or a comma`, 'Pass an array.');
  }
  return texts;
}

function involvesAddress(addresses: readonly string[]): EventTest {
  const keys = new Set(addresses.map(addressKey));
  const isWanted = (address: unknown): boolean =>
    typeof address === 'string' && keys.has(addressKey(address));
  return ({ source, destination, meta }) =>
    isWanted(source) ||
    isWanted(destination) ||
    (Array.isArray(meta?.addresses) && meta.addresses.some(isWanted));
}

function movesAsset(assets: readonly string[]): EventTest {
  const paths = assets.map((asset) => asset.toLowerCase());
  // Events name a native coin by its symbol, which is the last part of its path.
  const symbols = paths.flatMap((path) => NATIVE_ASSET_PATH.exec(path)?.[1] ?? []);
  const names = new Set([...paths, ...symbols]);
  const isWanted = (name: string): boolean => names.has(name.toLowerCase());
  return ({ denomination }, tx) => {
    if (denomination) return isWanted(denomination);
    return tx.assets?.some(isWanted) ?? false;
  };
}

/** An asset's path as it was given, and in lower case where the service writes it so. */
function pathSpellingsOf(path: string): string[] {
  const isLowerCased = /\/(contract\/0x|native\/)/i.test(path);
  return isLowerCased ? [path, path.toLowerCase()] : [path];
}

/** Checks a filter. Gives `undefined` for one that matches everything. */
export function compileFilter(filter: TxFilter): CompiledFilter | undefined {
  const addresses = listOf(filter, 'addresses');
  const assets = listOf(filter, 'assets');
  if (!addresses && !assets) return undefined;
  if (assets?.some((asset) => !asset.includes('/'))) {
    const hint = 'Write it like ethereum/native/eth or ethereum/contract/0x…/erc-20.';
    throw invalidArgument('An entry of assets is not an asset path', hint);
  }
  const detail = {
    addresses: addresses && [...new Set(addresses.flatMap(spellingsOf))],
    assets: assets && [...new Set(assets.flatMap(pathSpellingsOf))],
  };
  const hasAddress = addresses ? involvesAddress(addresses) : () => true;
  const hasAsset = assets ? movesAsset(assets) : () => true;
  return {
    detail,
    key: JSON.stringify([detail.addresses?.toSorted(), detail.assets?.toSorted()]),
    // How the socket combines the two lists is undocumented. One event must match both, since the
    // socket sends at least those transactions under any reading.
    matches: (tx) => tx.events.some((event) => hasAddress(event, tx) && hasAsset(event, tx)),
  };
}
