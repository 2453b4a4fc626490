import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';

/** Kafka's own rule for a topic's name. */
const TOPIC_NAME = /^[\w.-]{1,249}$/;

export function requireTopic(topic: unknown): string {
  const name = requireText('topic', topic);
  if (TOPIC_NAME.test(name)) return name;
  throw invalidArgument('topic must be at most 249 letters, digits, dots, hyphens and underscores');
}

/** Checks that each of these options is a function, or is left out. */
export function requireFunctions(options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && typeof value !== 'function') {
      throw invalidArgument(`${name} must be a function`);
    }
  }
}
