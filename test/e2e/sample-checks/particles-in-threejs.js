import { checkParticles } from '../../support/particle-check.js';

const found = new Float32Array(await renderer.getArrayBufferAsync(results.value));
checkParticles(positions.value.array, 0.1, (i) => ({ within: found[2 * i], nearest: found[2 * i + 1] }));
