import * as c from '@millrace/core/codecs';
import { compareDecimals, decimal, unsignedDecimal, } from '@millrace/market';
import { keepSpelling } from './checksum.js';
import { id, row, unsigned } from './records.js';
const sideOf = (amount) => (amount[0] === '-' ? 'asks' : 'bids');
export const applyLevels = (book) => {
    const fields = row('level', {
        price: unsignedDecimal,
        count: c.integer,
        amount: decimal,
    });
    return c.codec('level', (input) => {
        const { price, count, amount } = fields.read(input);
        const wire = input;
        // With a count of zero, the amount only names the side.
        const level = { price, size: count ? unsigned(amount) : '0' };
        if (price !== wire[0] || amount !== wire[2])
            keepSpelling(level, wire[0], wire[2]);
        book.set(sideOf(amount), level);
        return input;
    });
};
export const applyOrders = (book) => {
    const resting = new Map();
    const fields = row('order', {
        id,
        price: unsignedDecimal,
        amount: decimal,
    });
    return c.codec('order', (input) => {
        const { id, price, amount } = fields.read(input);
        const wireAmount = input[2];
        const [side, before] = resting.get(id) ?? [];
        if (side && before)
            book.set(side, { ...before, size: '0' });
        if (!Number(price))
            resting.delete(id);
        else {
            const order = { id, price, size: unsigned(amount) };
            if (amount !== wireAmount)
                keepSpelling(order, id, wireAmount);
            resting.set(id, [sideOf(amount), order]);
            book.set(sideOf(amount), order);
        }
        return input;
    });
};
export const byOrderId = (a, b) => compareDecimals(a.id, b.id);
