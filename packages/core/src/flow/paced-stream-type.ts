import type { Observable, OperatorFunction as Step } from 'rxjs';

/**
 * An Observable that `for await` can also read, at the loop's pace. Each loop subscribes anew.
 * `pipe` is RxJS's own, and gives another such stream.
 */
export interface PacedStream<T> extends Observable<T>, AsyncIterable<T> {
  // TypeScript cannot type a chain of any length, so each length has an overload, as in RxJS.
  pipe(): PacedStream<T>;
  pipe<A>(op1: Step<T, A>): PacedStream<A>;
  pipe<A, B>(op1: Step<T, A>, op2: Step<A, B>): PacedStream<B>;
  pipe<A, B, C>(op1: Step<T, A>, op2: Step<A, B>, op3: Step<B, C>): PacedStream<C>;
  pipe<A, B, C, D>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
  ): PacedStream<D>;
  pipe<A, B, C, D, E>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
    op5: Step<D, E>,
  ): PacedStream<E>;
  pipe<A, B, C, D, E, F>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
    op5: Step<D, E>,
    op6: Step<E, F>,
  ): PacedStream<F>;
  pipe<A, B, C, D, E, F, G>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
    op5: Step<D, E>,
    op6: Step<E, F>,
    op7: Step<F, G>,
  ): PacedStream<G>;
  pipe<A, B, C, D, E, F, G, H>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
    op5: Step<D, E>,
    op6: Step<E, F>,
    op7: Step<F, G>,
    op8: Step<G, H>,
  ): PacedStream<H>;
  pipe<A, B, C, D, E, F, G, H, I>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
    op5: Step<D, E>,
    op6: Step<E, F>,
    op7: Step<F, G>,
    op8: Step<G, H>,
    op9: Step<H, I>,
  ): PacedStream<I>;
  pipe<A, B, C, D, E, F, G, H, I>(
    op1: Step<T, A>,
    op2: Step<A, B>,
    op3: Step<B, C>,
    op4: Step<C, D>,
    op5: Step<D, E>,
    op6: Step<E, F>,
    op7: Step<F, G>,
    op8: Step<G, H>,
    op9: Step<H, I>,
    ...more: Step<never, unknown>[]
  ): PacedStream<unknown>;
}
