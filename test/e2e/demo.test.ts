// The demo in Chromium. Its suites are in one test file, so that it is built once.
import './demo/cloud.js';
import './demo/with-webgpu.js';
import './demo/without-webgpu.js';
