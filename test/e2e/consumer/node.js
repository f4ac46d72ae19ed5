import { use } from './use.js';

console.log(JSON.stringify(await use(process.argv[2])));
