/** The length that the headers promise. That of a compressed body says nothing of its real size. */
function declaredLength({ headers }: Response): number {
  return headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
}

function grow(buffer: Uint8Array, needed: number, maxBytes: number): Uint8Array {
  const doubled = Math.max(needed, 2 * buffer.length);
  const grown = new Uint8Array(Math.min(doubled, maxBytes));
  grown.set(buffer);
  return grown;
}

/**
 * Reads a whole body, or cancels it and gives `undefined` if it is over `maxBytes`. The bytes are
 * counted after decompression, so that a small `Content-Length` cannot hide a huge body.
 */
export async function readBytes(
  response: Response,
  maxBytes: number,
  onChunk: () => void,
): Promise<Uint8Array | undefined> {
  const reader = response.body?.getReader();
  if (!reader) return new Uint8Array();
  if (declaredLength(response) > maxBytes) {
    await reader.cancel();
    return undefined;
  }

  // The chunks go into one buffer, since a list of tiny ones would take many times their size.
  let buffer: Uint8Array = new Uint8Array();
  let size = 0;
  for (;;) {
    const { value: chunk } = await reader.read();
    if (!chunk) return size === buffer.length ? buffer : buffer.slice(0, size);
    const newSize = size + chunk.length;
    if (newSize > maxBytes) {
      await reader.cancel();
      return undefined;
    }
    if (newSize > buffer.length) buffer = grow(buffer, newSize, maxBytes);
    buffer.set(chunk, size);
    size = newSize;
    onChunk();
  }
}
