import { MillraceError } from '@millrace/core';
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

export interface Filter {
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

/** Splits at the commas that are not within a signature. */
function splitValues(text: string): string[] {
  const values: string[] = [];
  let depth = 0;
  for (const part of text.split(',')) {
    values.push(depth > 0 ? `${values.pop() ?? ''},${part}` : part);
    depth += part.split('(').length - part.split(')').length;
  }
  return values.map((value) => value.trim());
}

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
  throw new MillraceError('INVALID_ARGUMENT', `--topic takes an event's signature, not ${value}`);
}

export async function readFilter(flags: FilterFlags): Promise<Filter> {
  const topics = splitTopics(flags);
  const name = topics[0]?.find((value) => /^[a-z_$][\w$]*$/i.test(value));
  if (name) {
    throw new MillraceError('INVALID_ARGUMENT', `--topic needs all of ${name}'s signature`, {
      hint: "Put it in quotes, like 'Transfer(address,address,uint256)'.",
    });
  }
  if (topics[0]) topics[0] = await Promise.all(topics[0].map(hashSignature));
  return { address: flags.address, topics };
}

export function describeFilter(command: string, { address, topics }: Filter): string {
  const positions = topics.map((values, position) => [`topic${position}`, values] as const);
  return describeStream(command, { address, ...Object.fromEntries(positions) });
}
