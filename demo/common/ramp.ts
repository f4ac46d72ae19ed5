// The colours from first to last, for CSS, canvases and shaders alike. They read on light and on dark.
import shader from './ramp.wgsl?raw';

export const RAMP = ['#5a55d2', '#3390dc', '#25b7a8', '#93c653', '#f0b840', '#ec7046', '#cb4585'];

const stops = RAMP.map((hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)));

/** Declares `ramp(share: f32) -> vec3f`. */
export const rampWgsl = `const STOP_COUNT = ${stops.length}u;
const STOPS = array(${stops.map((stop) => `vec3f(${stop}) / 255`)});
${shader}`;

export function rampColour(share: number): string {
  const place = share * (stops.length - 1);
  const below = Math.min(Math.floor(place), stops.length - 2);
  return `rgb(${stops[below].map((low, i) => Math.round(low + (place - below) * (stops[below + 1][i] - low)))})`;
}
