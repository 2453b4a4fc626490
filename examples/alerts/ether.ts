import { MillraceError } from '@millrace/core';

const DECIMALS = 18;

export function formatEther(wei: bigint): string {
  const digits = String(wei).padStart(DECIMALS + 1, '0');
  return `${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`.replace(/\.?0*$/, '');
}

export function parseEther(name: string, text: string): bigint {
  const [, whole, fraction = ''] = /^(\d+)(?:\.(\d{1,18}))?$/.exec(text) ?? [];
  if (whole) return BigInt(whole + fraction.padEnd(DECIMALS, '0'));
  throw new MillraceError('INVALID_ARGUMENT', `${name} must be an amount, like 100 or 0.5`);
}
