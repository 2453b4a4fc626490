// Reads `--address` and `--topic` into a filter for logs.
import { invalidArgument } from '@millrace/core/internal';
import type { Option } from 'commander';
import { option } from '../provider.js';
import { list, repeated } from '../values.js';
import { type ChainFlags, describeStream } from './chains.js';

export interface FilterFlags extends ChainFlags {
  readonly address?: string[];
  readonly topic?: string[];
}

/** What each position may be, where `null` is anything. */
export type Topics = (string[] | null)[];

export interface TopicFilter {
  readonly address: string[] | undefined;
  readonly topics: Topics;
}

export const addressOption = (): Option =>
  option('--address <addresses>', 'only from these contracts, between commas', list);

export const topicOption = (first: string): Option =>
  option(
    '--topic <values>',
    `once for each position: values between commas, or any. The first takes ${first}`,
    repeated,
  );

const countOf = (character: string, text: string): number => text.split(character).length - 1;

/** Splits at the commas that are not within a signature. */
function splitValues(text: string): string[] {
  const values: string[] = [];
  let depth = 0;
  for (const part of text.split(',')) {
    if (depth > 0) {
      const unfinished = values.pop() as string;
      values.push(`${unfinished},${part}`);
    } else {
      values.push(part);
    }
    depth += countOf('(', part) - countOf(')', part);
  }
  return values.map((value) => value.trim());
}

/** Gives the values of each `--topic`. Positions at the end that take anything are left out. */
export function splitTopics({ topic = [] }: FilterFlags): Topics {
  const topics = topic.map((text) => (/^\s*(any|null)\s*$/i.test(text) ? null : splitValues(text)));
  while (topics.at(-1) === null) topics.pop();
  return topics;
}

/** Gives a signature's hash, and any other value as it is. */
export async function hashSignature(value: string): Promise<string> {
  if (!value.includes('(')) return value;
  const { tidySignature } = await import('../events/abi-file.js');
  const { listEvents } = await import('@millrace/evm/events');
  const [event] = listEvents([tidySignature(value)]);
  if (event) return event.topic;
  throw invalidArgument(`--topic takes an event's signature, not ${value}`);
}

export async function readFilter(flags: FilterFlags): Promise<TopicFilter> {
  const topics = splitTopics(flags);
  // Without an ABI, an event's bare name cannot be turned into its hash.
  const name = topics[0]?.find((value) => /^[a-z_$][\w$]*$/i.test(value));
  if (name) {
    throw invalidArgument(
      `--topic needs all of ${name}'s signature`,
      "Put it in quotes, like 'Transfer(address,address,uint256)'.",
    );
  }
  if (topics[0]) topics[0] = await Promise.all(topics[0].map(hashSignature));
  return { address: flags.address, topics };
}

export function describeFilter(command: string, { address, topics }: TopicFilter): string {
  const positions = topics.map((values, position) => [`topic${position}`, values] as const);
  return describeStream(command, { address, ...Object.fromEntries(positions) });
}
