// Prints the SPIR-V that Dawn makes of the WGSL on stdin. The arguments are Dawn's flags.
import { readFileSync } from 'node:fs';
import { create } from 'webgpu';

globalThis.dawn = create([...process.argv.slice(2), 'enable-dawn-features=dump_shaders']);
const adapter = await globalThis.dawn.requestAdapter();
const device = await adapter.requestDevice({ requiredFeatures: ['subgroups'] });
const module = device.createShaderModule({ code: readFileSync(0, 'utf8') });
device.createComputePipeline({ layout: 'auto', compute: { module } });
await device.queue.onSubmittedWorkDone();
process.exit(0);
