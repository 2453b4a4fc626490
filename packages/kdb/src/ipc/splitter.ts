import { HEADER_BYTES, readHeader } from './header.js';

function join(chunks: readonly Uint8Array[], size: number): Uint8Array {
  if (chunks.length === 1) return chunks[0] as Uint8Array;
  const joined = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}

/** The length of the message that starts here, or of a header if even that is not whole yet. */
function bytesNeeded(start: Uint8Array, maxBytes: number): number {
  return start.length < HEADER_BYTES ? HEADER_BYTES : readHeader(start, maxBytes).length;
}

/**
 * Cuts a byte stream into whole messages. The returned function takes each chunk, and throws as
 * soon as a header is bad. It holds only bytes that have come, whatever length a header claims.
 */
export function createSplitter(
  maxBytes: number,
  onMessage: (message: Uint8Array) => void,
): (chunk: Uint8Array) => void {
  let chunks: Uint8Array[] = [];
  let size = 0;
  let needed = HEADER_BYTES;

  return (chunk) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size < needed) return;
    let rest = join(chunks, size);
    needed = bytesNeeded(rest, maxBytes);
    while (rest.length >= needed) {
      onMessage(rest.subarray(0, needed));
      rest = rest.subarray(needed);
      needed = bytesNeeded(rest, maxBytes);
    }
    size = rest.length;
    chunks = size ? [rest] : [];
  };
}
