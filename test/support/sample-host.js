// Loaded before a sample of the manual. It reports the values behind the sample's claims, and its use of the GPU.
import { writeFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import { globals } from 'webgpu';

const report = { claims: [], submissions: 0 };

globalThis.claim = (...claim) => report.claims.push(structuredClone(claim));

const { submit } = globals.GPUQueue.prototype;
globals.GPUQueue.prototype.submit = function (commands) {
  report.submissions++;
  return submit.call(this, commands);
};

process.on('exit', () => writeFileSync(process.env.SAMPLE_REPORT, serialize(report)));
