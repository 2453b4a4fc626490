import { MillraceError } from './errors.js';

const MIB = 2 ** 20;
/** Below this size, the heap's limit is not looked up. */
const ALWAYS_FITS = 16 * MIB;
/** The limit to assume where the platform does not tell its own, as in browsers. */
const ASSUMED_HEAP = 2048 * MIB;

/**
 * Throws `LIMIT_EXCEEDED` if about `bytes` of new objects would take over half of the heap's limit.
 * A frame of legal size can grow thirtyfold when parsed, and running out of heap cannot be caught.
 */
export function requireHeap(what: string, bytes: number): void {
  if (bytes < ALWAYS_FITS) return;
  const node = globalThis.process as Partial<NodeJS.Process> | undefined;
  const limit = node?.getBuiltinModule?.('node:v8').getHeapStatistics().heap_size_limit;
  if (bytes <= (limit ?? ASSUMED_HEAP) / 2) return;
  throw new MillraceError('LIMIT_EXCEEDED', `${what} holds too many values for this heap`, {
    hint: `Ask for less, or allow ${Math.ceil((2 * bytes) / MIB)} MB with --max-old-space-size.`,
  });
}
