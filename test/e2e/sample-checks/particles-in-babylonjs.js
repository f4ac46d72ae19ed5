import { checkParticles } from '../../support/particle-check.js';

const read = async (buffer) => new Float32Array((await buffer.read(0, undefined, undefined, true)).buffer);
const found = await read(results);
checkParticles(await read(positions), 0.1, (i) => ({ within: found[2 * i], nearest: found[2 * i + 1] }));
