// The WGSL of one neighbour grid: for the kernels that build it, and for the user's shader.
import gridCells from '../../../shaders/search/grid-cells.wgsl?raw';
import gridClear from '../../../shaders/search/grid-clear.wgsl?raw';
import gridFill from '../../../shaders/search/grid-fill.wgsl?raw';
import gridKeys from '../../../shaders/search/grid-keys.wgsl?raw';
import gridNear from '../../../shaders/search/grid-near.wgsl?raw';
import gridPoints from '../../../shaders/search/grid-points.wgsl?raw';
import { createCurve } from '../../curve/curve.js';
import { assemble } from '../../gpu/code/assemble.js';
import { unboundCurveCode } from '../../gpu/code/curve-code.js';
import type { GpuContext } from '../../gpu/context.js';
import { PRELUDE } from '../../gpu/passes/dispatch.js';
import type { LayoutOptions } from '../../points/layout.js';
import type { GridAxis } from './grid-shape.js';

export interface NeighbourGrid {
  axes: GridAxis[];
  radius: number;
  periodic: boolean;
}

const float = (value: number): string => `${Math.fround(value).toExponential()}f`;

function vectorOf(
  { axes }: NeighbourGrid,
  type: 'f' | 'u',
  value: (axis: GridAxis) => number,
  spare: number,
): string {
  const values = [0, 1, 2].map((axis) => (axis < axes.length ? value(axes[axis]) : spare));
  return `vec3${type}(${values.map((item) => (type === 'f' ? float(item) : `${item}u`)).join(', ')})`;
}

function cellConstants(grid: NeighbourGrid): string {
  return `const grid_PERIODIC = ${grid.periodic};
const grid_FAR = ${float(2 ** 126 / Math.max(1, ...grid.axes.map((axis) => axis.scale)))};
const grid_SCALE = ${vectorOf(grid, 'f', (axis) => axis.scale, 0)};
const grid_PERIOD_CELLS = ${vectorOf(grid, 'f', (axis) => axis.periodCells, 1)};
const grid_SIDES = ${vectorOf(grid, 'u', (axis) => axis.side, 1)};
const grid_BITS = ${vectorOf(grid, 'u', (axis) => axis.bits, 1)};
const grid_TILE_STEPS = ${vectorOf(grid, 'u', (axis) => axis.tileStep, 0)};
const grid_SHIFT = ${vectorOf(grid, 'u', (axis) => axis.shift, 0)};
`;
}

/** The pipelines of shaders/search/grid-clear.wgsl, grid-keys.wgsl and grid-fill.wgsl. */
export function compileGrid(
  context: GpuContext,
  grid: NeighbourGrid,
  { stride, offset }: Required<LayoutOptions>,
): Promise<GPUComputePipeline[]> {
  const bits = grid.axes.map((axis) => axis.bits);
  const curve = unboundCurveCode(createCurve({ bits }));
  const header = { ...curve.header, STRIDE: stride, OFFSET: offset };
  const id = JSON.stringify([stride, offset, grid.periodic, grid.axes.map(Object.values)]);
  const compile = async (name: string, ...files: string[]): Promise<GPUComputePipeline> => {
    const source = (): { code: string } => ({ code: assemble(header, PRELUDE, ...files) });
    return (await context.program(`neighbours ${name}`, source)).pipeline;
  };
  const shared = [...curve.files, cellConstants(grid), gridCells, gridPoints];
  return Promise.all([
    compile('clear', gridClear),
    compile(`keys ${id}`, ...shared, gridKeys),
    compile(`fill ${id}`, ...shared, gridFill),
  ]);
}

/** `pointsAt` is the byte of the grid's buffer at which the sorted points start. */
export function userWgsl(grid: NeighbourGrid, pointsAt: number): string {
  const { axes, radius } = grid;
  const dims = axes.length;
  return `${cellConstants(grid)}const grid_POINTS = ${pointsAt / 16}u;
const grid_RADIUS = ${float(radius)};
const grid_RADIUS_SQUARED = ${float(Math.max(radius ** 2, Math.fround(radius) ** 2))};
const grid_PERIOD = ${vectorOf(grid, 'f', (axis) => axis.period, 1)};
alias grid_Position = ${dims === 1 ? 'f32' : `vec${dims}f`};
fn grid_widen(position: grid_Position) -> vec3f { return vec3f(position${', 0.0'.repeat(3 - dims)}); }
fn grid_narrow(position: vec3f) -> grid_Position { return position.${'xyz'.slice(0, dims)}; }
${gridCells}${gridNear}`;
}
