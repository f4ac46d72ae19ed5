import assert from 'node:assert/strict';
import { download } from '../../support/gpu-buffers.js';

const drawn = await download(device, sorter.order, count);
const depthOf = (index) => 1 - 0.6 * positions[4 * index] - 0.8 * positions[4 * index + 2];
assert.equal(new Set(drawn).size, count);
for (let i = 1; i < count; i++) assert.ok(depthOf(drawn[i - 1]) > depthOf(drawn[i]) - 1e-6, `place ${i}`);
// Some splats are behind the camera.
assert.ok(depthOf(drawn[count - 1]) < 0);
engine.destroy();
