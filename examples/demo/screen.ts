import { styleText } from 'node:util';
import type { Client, Notice } from '@millrace/core';
import { distinctUntilKeyChanged } from 'rxjs';

type Style = Parameters<typeof styleText>[0];

const hasColour = process.stdout.isTTY && process.stdout.hasColors();
export const paint = (style: Style, text: string): string =>
  hasColour ? styleText(style, text) : text;

export function heading(title: string, subtitle: string): void {
  console.log(`\n${paint('bold', title)}  ${paint('dim', subtitle)}`);
}

/** What the demo does to the server or the link. Indented lines are what the client reports. */
export function step(text: string): void {
  console.log(`\n  ${paint('cyan', text)}`);
}

const short = (hash: string): string => `${hash.slice(0, 10)}…`;

/** Exact: the amount never passes through a float. */
function ether(wei: bigint): string {
  const digits = wei.toString().padStart(19, '0');
  return `${digits.slice(0, -18).padStart(2)}.${digits.slice(-18)} ETH`;
}

function record(reverted: boolean, text: string): void {
  const line = reverted ? paint('red', `- ${text}  reverted`) : `${paint('green', '+')} ${text}`;
  console.log(`    ${line}`);
}

export function showBlock(height: number, hash: string, reverted = false): void {
  record(reverted, `block ${height}  ${short(hash)}`);
}

export function showTx(height: number, hash: string, wei: bigint, reverted = false): void {
  record(reverted, `tx in ${height}  ${short(hash)}  ${ether(wei)}`);
}

function remark(label: string, text: string): void {
  console.log(`    ${paint('yellow', `! ${label}: ${text}`)}`);
}

/** Prints a client's `status$` and `notices$` until it is closed. */
export function showEvents({ status$, notices$ }: Client): void {
  let isDown = false;
  status$.pipe(distinctUntilKeyChanged('state')).subscribe(({ state }) => {
    if (state === 'reconnecting' && !isDown) remark('status', 'reconnecting');
    if (state === 'open' && isDown) remark('status', 'open again');
    if (state === 'reconnecting' || state === 'open') isDown = state === 'reconnecting';
  });
  notices$.subscribe(({ type, stream, message }: Notice) => {
    if (type !== 'progress') remark(`${type} on ${stream}`, message);
  });
}
