// What the policy must stop, if the other pages are to prove anything by running under it.
// eslint-disable-next-line @typescript-eslint/no-implied-eval
new Function('return 1');
