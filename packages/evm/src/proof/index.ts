export { receiptProof } from './receipt-proof.js';
