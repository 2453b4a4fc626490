import type { RpcLog } from '../records.js';
import { type EventDescription, isHashed } from './abi.js';
import { createDataReader, requireWordReader } from './data.js';
import { reasonOf } from './error-reason.js';
import { readHash, WORD_DIGITS } from './words.js';

export type Args = Record<string, unknown>;

/** Gives a log's arguments or, if it does not have the event's shape, the reason in words. */
export type Decoder = (log: Pick<RpcLog, 'topics' | 'data'>) => Args | string;

export function createDecoder({ inputs }: EventDescription): Decoder {
  const inTopics = inputs.filter(({ indexed }) => indexed);
  const inData = inputs.filter(({ indexed }) => !indexed);
  const topicReaders = inTopics.map(({ key, type }) => ({
    key,
    read: isHashed(type) ? readHash : requireWordReader(key, type),
  }));
  const readData = createDataReader(inData);
  // Each log's arguments start as a copy of this. That keeps them in the ABI's order, and makes even
  // `__proto__` an ordinary key.
  const blank: Args = Object.fromEntries(inputs.map(({ key }) => [key, undefined]));

  function decode(topics: readonly string[], values: readonly unknown[]): Args {
    const args = { ...blank };
    topicReaders.forEach(({ key, read }, at) => {
      const word = topics[at + 1]?.slice(2);
      if (word?.length !== WORD_DIGITS) throw new Error(`its topic for ${key} is not 32 bytes`);
      args[key] = read(word);
    });
    inData.forEach(({ key }, at) => {
      args[key] = values[at];
    });
    return args;
  }

  return ({ topics, data }) => {
    const indexedCount = topics.length - 1;
    if (indexedCount !== inTopics.length) {
      return `it has ${indexedCount} indexed arguments, not ${inTopics.length}`;
    }
    try {
      return decode(topics, readData(data));
    } catch (error) {
      return reasonOf(error);
    }
  };
}
