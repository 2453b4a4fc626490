// The two kinds of frame that Bitfinex sends. parse-frame.ts reads them from text.

/** An object frame: a greeting, a reply or a notice. */
export interface ControlFrame {
  readonly event: string;
  readonly [field: string]: unknown;
}

/** An array frame. Checksums hash numbers as the wire spells them, so `body` holds them as text. */
export interface DataFrame {
  readonly event: undefined;
  readonly chanId: number;
  /** `hb` is a heartbeat, `cs` a checksum, and `te` or `tu` a trade. Other frames have no label. */
  readonly label: string | undefined;
  readonly body: unknown;
  readonly sequence: number | undefined;
  /**
   * Whether `body` needs no further checking, because each row is known to be three decimals with
   * no exponent, of which only the last may be negative.
   */
  readonly hasPlainRows: boolean;
}

export type BitfinexFrame = ControlFrame | DataFrame;

/** A snapshot is a list of rows, which may be empty. An update is one row. */
export function isSnapshot(body: unknown): body is unknown[] {
  return Array.isArray(body) && (body.length === 0 || Array.isArray(body[0]));
}

export function serverMessageOf({ msg }: ControlFrame): string {
  return typeof msg === 'string' ? msg : '';
}

export function serverCodeOf({ code }: ControlFrame): number | undefined {
  return typeof code === 'number' ? code : undefined;
}
