import { use, useThreads } from './use.js';

console.log(JSON.stringify(await (process.argv[2] === 'threads' ? useThreads() : use(process.argv[2]))));
