import { createHash } from 'node:crypto';
import { invalidArgument } from '@millrace/core/internal';
import {
  type EventDescription,
  type EventInput,
  type EventsAbi,
  listEvents,
} from '@millrace/evm/events';
import type { EventsFlags } from '../commands/evm-events.js';
import { describeFilter, hashSignature, splitTopics, type Topics } from '../commands/evm-filter.js';
import { readAbiFile } from './abi-file.js';

/** The events that a command line asks for. */
export interface Selection {
  readonly events: readonly EventDescription[];
  /** The options that select them in the library's `events`. */
  readonly options: {
    readonly abi: EventsAbi;
    readonly address: string[] | undefined;
    readonly args: Record<string, unknown>;
  };
  /** Stored with the checkpoint, so that no other selection goes on from it. It must never change. */
  readonly name: string;
}

const PADDED_ADDRESS = /^0x0{24}(?=[\da-f]{40}$)/i;

const namesOf = (events: readonly EventDescription[]): string =>
  [...new Set(events.map(({ name }) => name))].sort().join(', ');

/** The events that the first `--topic` names, each by its name, signature or hash. */
async function choose(all: EventDescription[], wanted: string[]): Promise<EventDescription[]> {
  const chosen = new Set<EventDescription>();
  for (const value of wanted) {
    const hash = (await hashSignature(value)).toLowerCase();
    const matching = all.filter(({ name, topic }) => name === value || topic === hash);
    if (matching.length === 0) {
      throw invalidArgument(`The ABI has no event ${value}`, `It has ${namesOf(all)}.`);
    }
    for (const event of matching) chosen.add(event);
  }
  return all.filter((event) => chosen.has(event));
}

/** Takes an argument's plain value, or the topic that holds it. `events` refuses what is neither. */
function readValue(type: string, text: string): unknown {
  const isInteger = /^(-?\d+|0x[\da-f]+)$/i.test(text);
  if (type === 'address') return text.replace(PADDED_ADDRESS, '0x');
  if (type === 'bool' && /^(true|(0x)?0*1)$/.test(text)) return true;
  if (type === 'bool' && /^(false|(0x)?0+)$/.test(text)) return false;
  if (/^uint\d+$/.test(type) && isInteger) return BigInt(text);
  // A topic holds a negative number as its two's complement.
  if (/^int\d+$/.test(type) && isInteger) return BigInt.asIntN(256, BigInt(text));
  return text;
}

/** The argument that all of the events keep in that topic. */
function inputAt(events: readonly EventDescription[], position: number): EventInput {
  const inputs = events.map((event) => {
    const indexedInputs = event.inputs.filter(({ indexed }) => indexed);
    return indexedInputs[position - 1];
  });
  const [first] = inputs;
  const isShared = inputs.every(
    (input) => input?.key === first?.key && input?.type === first?.type,
  );
  if (first && isShared) return first;
  throw invalidArgument(
    `--topic number ${position + 1} is not one indexed argument in ${namesOf(events)}`,
    'Name an event that has it in the first --topic.',
  );
}

/** Turns each `--topic` after the first into the wanted values of an indexed argument. */
function argsOf(events: readonly EventDescription[], topics: Topics): Record<string, unknown> {
  const entries = topics.flatMap((values, position) => {
    if (position === 0 || !values) return [];
    const { key, type } = inputAt(events, position);
    return [[key, values.map((text) => readValue(type, text))] as const];
  });
  return Object.fromEntries(entries);
}

type Parameter = Omit<EventInput, 'indexed'>;

function toAbiParameter({ key, components, ...rest }: Parameter): object {
  // An unnamed argument has its position as its key.
  const name = /^\d/.test(key) ? '' : key;
  return { ...rest, name, components: components?.map(toAbiParameter) };
}

/** Changes with whatever decides which logs fit, such as an `indexed` that was forgotten at first. */
function fingerprint(events: readonly EventDescription[]): string {
  const shapes = events.map(({ topic, inputs }) => {
    const indexedFlags = inputs.map(({ indexed }) => indexed);
    return [topic, ...indexedFlags].join(',');
  });
  const hash = createHash('sha256').update(shapes.sort().join(' '));
  return hash.digest('hex').slice(0, 8);
}

export async function selectEvents(flags: EventsFlags): Promise<Selection> {
  const { address } = flags;
  const all = listEvents(readAbiFile(flags.abi));
  const topics = splitTopics(flags);
  const [wanted, ...argTopics] = topics;
  const events = wanted ? await choose(all, wanted) : all;
  const abi = events.map(({ name, inputs }) => ({
    type: 'event',
    name,
    inputs: inputs.map(toAbiParameter),
  }));
  const command = `evm events of ABI ${fingerprint(events)}`;
  return {
    events,
    options: { abi, address, args: argsOf(events, topics) },
    name: describeFilter(command, { address, topics: [null, ...argTopics] }),
  };
}
