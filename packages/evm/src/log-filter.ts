import { invalidArgument } from '@millrace/core/internal';

/** One value, any of several, or `null` for anything. */
type Choice = string | readonly string[] | null | undefined;

/** Means what it does to `eth_getLogs`. Letter case does not matter. */
export interface LogFilter {
  readonly address?: Choice;
  /** By position. An address is padded to a topic's length. */
  readonly topics?: readonly Choice[] | undefined;
}

const ADDRESS = /^0x[\da-f]{40}$/;
const ADDRESS_OR_TOPIC = /^0x[\da-f]{40}([\da-f]{24})?$/;

/** Checks each value against `form`, and gives it in lower case, padded to this many digits. */
function readChoice(name: string, choice: Choice, form: RegExp, digits: number): Choice {
  if (choice == null) return null;
  const values = [choice].flat().map((value: unknown) => {
    const text = typeof value === 'string' ? value.trim().toLowerCase() : '';
    if (form.test(text)) return `0x${text.slice(2).padStart(digits, '0')}`;
    const summary = `${name} must be 0x and ${digits} hex digits, not ${String(value)}`;
    throw invalidArgument(summary);
  });
  return values.length > 1 ? values : (values[0] ?? null);
}

/** Checks a filter and gives it one spelling, so that equal ones share their calls. */
export function normalizeFilter({ address, topics = [] }: LogFilter): LogFilter {
  if (!Array.isArray(topics) || topics.length > 4) {
    throw invalidArgument('topics must be a list of at most 4 positions');
  }
  const positions = (topics as Choice[]).map((topic) =>
    readChoice('A topic', topic, ADDRESS_OR_TOPIC, 64),
  );
  // Nodes disagree on whether a trailing wildcard needs the log to have that topic.
  while (positions.at(-1) === null) positions.pop();
  // A node would read an empty list as "any address", which an emptied watch list never means.
  if (address?.length === 0) throw invalidArgument('address is empty');
  const addresses = readChoice('address', address, ADDRESS, 40);
  return { address: addresses ?? undefined, topics: positions.length ? positions : undefined };
}
