// node node.js NAME ARGUMENT calls a function of use.js. Its argument and its result are JSON.
import { calls, noteReply } from './use.js';

process.on('worker', (worker) => worker.on('message', noteReply).unref());

const [name, argument] = process.argv.slice(2);
calls[name](argument && JSON.parse(argument)).then((result) => console.log(JSON.stringify(result)));
