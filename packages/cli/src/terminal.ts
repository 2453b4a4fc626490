const ERASE_LINE = '\r\x1b[K';
const USUAL_WIDTH = 80;

let hasStatusLine = false;

/** Whether a line on stderr can be drawn again in place. */
export const canRedraw = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb';

/** A line that reaches the last column would wrap, and could not be erased. */
export const statusLineWidth = (): number => (process.stderr.columns || USUAL_WIDTH) - 1;

/** Shows a line that the next one replaces. */
export function showStatusLine(text: string): void {
  process.stderr.write(ERASE_LINE + text.slice(0, statusLineWidth()));
  hasStatusLine = true;
}

export function clearStatusLine(): void {
  if (hasStatusLine) process.stderr.write(ERASE_LINE);
  hasStatusLine = false;
}

/** Writes one line to stderr. A server's words must not be able to steer the terminal. */
export function say(text: string): void {
  clearStatusLine();
  process.stderr.write(`millrace: ${text.replace(/\p{Cc}+/gu, ' ')}\n`);
}
