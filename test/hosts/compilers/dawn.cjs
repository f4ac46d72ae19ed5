// Runs in Node for Windows: dawn.cjs DAWN_NODE FLAG. Dawn makes a pipeline of each shader in shaders.json, and this
// writes `{ seconds, error }` for each to outcomes.json.
const { readFileSync, writeFileSync } = require('node:fs');

const [binding, flag] = process.argv.slice(2);
// Dawn crashes if this is collected while a device lives.
const gpu = require(binding).create(['backend=d3d12', flag]);

async function compile(device, code) {
  const start = process.cpuUsage();
  const filters = ['internal', 'validation'];
  for (const filter of filters) device.pushErrorScope(filter);
  // The asynchronous call stalls for seconds under Wine.
  device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } });
  const errors = await Promise.all(filters.map(() => device.popErrorScope()));
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, error: errors.find(Boolean)?.message };
}

async function main() {
  const device = await (await gpu.requestAdapter()).requestDevice();
  // A lost device would report no errors.
  device.lost.then(({ message }) => Promise.reject(new Error(message)));
  const outcomes = [];
  for (const code of JSON.parse(readFileSync('shaders.json', 'utf8')))
    outcomes.push(await compile(device, code));
  writeFileSync('outcomes.json', JSON.stringify(outcomes));
  process.exit();
}

main();
