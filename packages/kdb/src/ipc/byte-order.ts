function isHostLittleEndian(): boolean {
  const [firstByteOfOne] = new Uint8Array(Uint16Array.of(1).buffer);
  return firstByteOfOne === 1;
}

export const HOST_IS_LITTLE_ENDIAN = /* @__PURE__ */ isHostLittleEndian();

/** Converts items in place between the host's byte order and a message's, in either direction. */
export function matchByteOrder(bytes: Uint8Array, width: number, isLittleEndian: boolean): void {
  if (width === 1 || isLittleEndian === HOST_IS_LITTLE_ENDIAN) return;
  for (let start = 0; start < bytes.length; start += width) {
    const last = start + width - 1;
    for (let offset = 0; offset < width / 2; offset++) {
      const byte = bytes[start + offset] as number;
      bytes[start + offset] = bytes[last - offset] as number;
      bytes[last - offset] = byte;
    }
  }
}
