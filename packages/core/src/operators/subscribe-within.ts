import { Observable, type Observer, type Subscription } from 'rxjs';

/**
 * Subscribes for as long as `owner` lives. The link is made before the source starts, so even a
 * synchronous source stops as soon as the owner does.
 */
export function subscribeWithin<T>(
  owner: Subscription,
  source: Observable<T>,
  observer: Partial<Observer<T>>,
): void {
  new Observable<T>((subscriber) => {
    owner.add(subscriber);
    if (!subscriber.closed) source.subscribe(subscriber);
  }).subscribe(observer);
}
