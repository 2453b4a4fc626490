import type { Feed } from '../scenario.js';

/** The truth of a plain feed. `publish` sends the record of a serial number, and gives its text. */
export function numberedRecords(publish: (serial: number) => string): Pick<Feed, 'sent' | 'send'> {
  const sent: string[] = [];
  return { sent: () => sent, send: () => sent.push(publish(sent.length + 1)) };
}
