// Which columns, or properties, hold the coordinates.
import { quote } from './error.js';
import { LATITUDE, LONGITUDE, plain, splitUnit, wordsOf } from './names.js';
import type { ReadOptions } from './scan.js';
import type { Source } from './source.js';

export type WantedColumns = ReadOptions['columns'];

/** The usual names of the axes, best first. A third is optional; a height is no third axis for degrees. */
const USUAL = [
  [['x'], ['y'], ['z']],
  [LONGITUDE, LATITUDE],
  [['easting'], ['northing'], ['elevation', 'height', 'z']],
];

/** Where a name has two, as `X/Easting` has, the earlier here counts. */
const AXIS_WORDS = [
  ...LONGITUDE,
  ...LATITUDE,
  'easting',
  'northing',
  'elevation',
  'height',
  'altitude',
  'x',
  'y',
  'z',
];
/** Normals, velocities and sizes have an x and a y too, so those count only beside these words. */
const POSITION =
  /^(\d+|centroid|cent(er|re)|coord(inate)?s?|pos(ition)?|loc(ation)?|point|pt|utm|wgs|map|world|global|geo|proj|ecef)$/;
const DERIVED = /^(err(or)?|sigma|std|sd|unc(ertainty)?|acc(uracy)?|delta|d|diff|offset|rate|min|max)$/;

function indicesOf(names: readonly string[], matches: (name: string) => boolean): number[] {
  return names.flatMap((name, index) => (matches(name) ? [index] : []));
}

function candidates(names: readonly string[], column: string | number): number[] {
  if (typeof column === 'number') return column <= names.length ? [column - 1] : [];
  const tries = [
    indicesOf(names, (name) => name === column),
    indicesOf(names, (name) => name.toLowerCase() === column.toLowerCase()),
    indicesOf(names, (name) => plain(name) === column.toLowerCase()),
  ];
  return tries.find((found) => found.length > 0) ?? [];
}

/** For each axis, the columns that could hold it; or nothing, if an axis has none. */
export function matchColumns(names: readonly string[], wanted: WantedColumns): number[][] | undefined {
  if (wanted) {
    const found = wanted.map((column) => candidates(names, column));
    return found.every((indices) => indices.length > 0) ? found : undefined;
  }
  // Most of the rows that are tried for a header have no y.
  if (names.length < 2 || !/y|lat|northing/i.test(names.join())) return undefined;
  return plainColumns(names) ?? compoundColumns(names);
}

function plainColumns(names: readonly string[]): number[][] | undefined {
  return usualColumns(names.map(plain)) ?? usualColumns(names.map((name) => splitUnit(name)[0]));
}

export function hasPlainAxes(names: readonly string[]): boolean {
  return plainColumns(names) !== undefined;
}

/**
 * Axes that are named among other words, as in `stop_lat` or `X/Easting`. The other words must be the same for each
 * axis, and only one set of them may have axes: between `pickup_lat` and `dropoff_lat` the caller must choose.
 */
function compoundColumns(names: readonly string[]): number[][] | undefined {
  const parts = names.map((name) => {
    // `x,` is a word of a sentence.
    const words = /[,.;:]$/.test(name) ? [] : wordsOf(name);
    const others = words.filter((word) => !AXIS_WORDS.includes(word));
    const axes = AXIS_WORDS.filter((word) => words.includes(word));
    const isLetter = axes.length > 0 && axes[0].length === 1;
    const isPosition = others.every((word) => (isLetter ? POSITION.test(word) : !DERIVED.test(word)));
    return { axis: isPosition ? (axes[0] ?? '').replace('altitude', 'z') : '', others: others.join() };
  });
  const sets = [...new Set(parts.filter(({ axis }) => axis).map(({ others }) => others))].flatMap((set) => {
    const found = usualColumns(parts.map(({ axis, others }) => (others === set ? axis : '')));
    return found ? [found] : [];
  });
  return sets.length === 1 ? sets[0] : undefined;
}

function usualColumns(plainNames: string[]): number[][] | undefined {
  for (const axes of USUAL) {
    const found = axes.map((aliases) => {
      const alias = aliases.find((name) => plainNames.includes(name));
      return indicesOf(plainNames, (name) => name === alias);
    });
    if (found[0].length > 0 && found[1].length > 0) return found.filter((indices) => indices.length > 0);
  }
  return undefined;
}

/** The index in `names` of the attribute that a caller asks for. */
export function pickAttribute(source: Source, names: readonly string[], wanted: string): number {
  const [first, second] = candidates(names, wanted);
  if (first === undefined) {
    throw source.fault(undefined, `no attribute ${quote(wanted)}; it has ${names.map(quote).join(', ')}`);
  }
  if (second === undefined) return first;
  throw source.fault(
    undefined,
    `columns ${first + 1} and ${second + 1} are both named ${quote(names[first])}`,
  );
}

/** The index in `names` of each axis. `place` is where the names stand in the file. */
export function pickColumns(
  source: Source,
  place: string | undefined,
  names: readonly string[],
  wanted: WantedColumns,
): number[] {
  const found = matchColumns(names, wanted);
  if (!found) {
    const missing = wanted?.find((column) => candidates(names, column).length === 0);
    const listed = names.slice(0, 20).map(quote).join(', ') + (names.length > 20 ? ', ...' : '');
    throw source.fault(
      place,
      missing === undefined
        ? `no x and y, or longitude and latitude, among ${listed}; name the coordinates with the \`columns\` option`
        : `no column ${typeof missing === 'number' ? missing : quote(missing)} among ${listed}`,
    );
  }
  const twins = found.find((indices) => indices.length > 1);
  if (twins) {
    const [first, second] = twins;
    throw source.fault(
      place,
      `columns ${first + 1} and ${second + 1} are both named ${quote(names[first])}; choose by number with the \`columns\` option`,
    );
  }
  return found.map(([index]) => index);
}
