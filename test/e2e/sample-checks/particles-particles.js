import { download } from '../../support/gpu-buffers.js';
import { checkParticles } from '../../support/particle-check.js';

const moved = await download(device, points, undefined, Float32Array);
checkParticles(moved, 0.1, (i) => ({ within: moved[4 * i + 3] + 1 }));
