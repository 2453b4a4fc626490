// Prints the results, and must then exit by itself.
import process from 'node:process';
import { runContract } from './socket-contract.mjs';

console.log(JSON.stringify(await runContract(JSON.parse(process.argv[2]))));
