import { MillraceError } from '@millrace/core';

/** The node is lying, or is briefly behind. Another try or another endpoint may do better. */
export function mismatch(summary: string, hint?: string): MillraceError {
  return new MillraceError('SERVER_ERROR', summary, { retryable: true, hint });
}

/** No node could do better, since the chain does not commit to its logs in a form that we know. */
export function unprovable(what: string): MillraceError {
  return new MillraceError('UNSUPPORTED', `receiptProof cannot prove ${what}`, {
    hint: "Use verify: 'block' there.",
  });
}
