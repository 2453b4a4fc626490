const isHostLittle = (): boolean => new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
export const HOST_IS_LITTLE = /* @__PURE__ */ isHostLittle();

/** Converts items in place between the host's byte order and a message's, in either direction. */
export function matchByteOrder(bytes: Uint8Array, width: number, isLittle: boolean): void {
  if (width === 1 || isLittle === HOST_IS_LITTLE) return;
  for (let start = 0; start < bytes.length; start += width) {
    for (let low = start, high = start + width - 1; low < high; low++, high--) {
      const byte = bytes[low] as number;
      bytes[low] = bytes[high] as number;
      bytes[high] = byte;
    }
  }
}

/** The NaNs that we write for a null, unless an atom remembers another. */
export const REAL_NAN = 0x7fc0_0000n;
export const FLOAT_NAN = 0x7ff8_0000_0000_0000n;
