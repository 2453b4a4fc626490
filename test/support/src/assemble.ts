const OPCODES: Record<string, number> = {
  stop: 0x00,
  add: 0x01,
  sub: 0x03,
  lt: 0x10,
  eq: 0x14,
  shr: 0x1c,
  caller: 0x33,
  calldataload: 0x35,
  calldatasize: 0x36,
  calldatacopy: 0x37,
  codecopy: 0x39,
  mload: 0x51,
  mstore: 0x52,
  sload: 0x54,
  sstore: 0x55,
  jumpi: 0x57,
  log1: 0xa1,
  log3: 0xa3,
  create: 0xf0,
  return: 0xf3,
  revert: 0xfd,
};

export const word = (value: bigint | number | string): string =>
  BigInt(value).toString(16).padStart(64, '0');

/** Numbers are pushed, `name:` marks a place and `@name` pushes it. This spares us a compiler. */
export function assemble(source: string): string {
  const tokens = source.trim().split(/\s+/);
  const sizeOf = (token: string): number => (/^[\d@]/.test(token) ? 33 : 1);
  const placeOf = (label: string): number =>
    tokens.slice(0, tokens.indexOf(`${label}:`)).reduce((sum, token) => sum + sizeOf(token), 0);
  const encode = (token: string): string => {
    if (token.endsWith(':')) return '5b';
    if (sizeOf(token) > 1) {
      return `7f${word(token.startsWith('@') ? placeOf(token.slice(1)) : token)}`;
    }
    return (OPCODES[token] as number).toString(16).padStart(2, '0');
  };
  return tokens.map(encode).join('');
}

/** Code that runs `setUp`, and then deploys `runtime`. */
export function deployment(setUp: string, runtime: string): string {
  const size = runtime.length / 2;
  return assemble(`${setUp} ${size} @end 1 add 0 codecopy ${size} 0 return end:`) + runtime;
}
