import { expect, test } from 'vitest';
import { packageAdvice } from '../../src/node/dawn.js';

test.for([
  ['darwin', '23.6.0', undefined, /install macOS 15, or Deno/],
  ['darwin', '23.6.0', 'Symbol not found', /install macOS 15, or Deno/],
  ['darwin', '24.0.0', undefined, /npm install webgpu$/],
  ['darwin', '24.0.0', 'built for macOS 26', /\(built for macOS 26\); try npm install webgpu@0\.4\.0/],
  ['linux', '6.1.0', 'GLIBC_2.38 not found', /\(GLIBC_2\.38 not found\); try npm install webgpu@0\.6\.2/],
  ['win32', '10.0.22631', undefined, /npm install webgpu$/],
])(
  'on %s %s, with the failure %j, the error says what to install',
  ([platform, kernel, failure, expected]) => {
    expect(packageAdvice(platform, kernel, failure)).toMatch(expected);
  },
);
