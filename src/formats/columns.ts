// Which columns, or properties, hold the coordinates.
import { quote } from './error.js';
import type { ReadOptions } from './scan.js';
import type { Source } from './source.js';
import { FOOT, RADIAN, SURVEY_FOOT, type Unit, type Units, unlikeUnits } from './units.js';

type Wanted = ReadOptions['columns'];

const LONGITUDE = ['longitude', 'lon', 'lng', 'long'];
const LATITUDE = ['latitude', 'lat'];
const HEIGHT = /^(z|h|height|ele|elev|elevation|alt|altitude|depth)$/;

/** The usual names of the axes, best first. A third is optional; a height is no third axis for degrees. */
const USUAL = [
  [['x'], ['y'], ['z']],
  [LONGITUDE, LATITUDE],
  [['easting'], ['northing'], ['elevation', 'height', 'z']],
];

const BRACKETED_UNIT = /[([]([^()[\]]*)[)\]]$/;

/** Without case, and without a unit as in `X (m)`. */
function plain(name: string): string {
  return name.replace(BRACKETED_UNIT, '').trim().toLowerCase();
}

/** A name and its unit, also as in `x_m` or `X/m`, without case or a prefix as in `POINT_X` or `decimalLatitude`. */
function splitUnit(name: string): [stem: string, unit: string] {
  const lower = name.toLowerCase();
  const found = BRACKETED_UNIT.exec(lower) ?? /[_/ ](m|km|cm|mm|ft|deg|dd|rad)$/.exec(lower);
  const stem = lower.slice(0, found?.index).trim();
  return [stem.replace(/^(point|pos|position|coord|gps|decimal)[_. ]?/, ''), found?.[1].trim() ?? ''];
}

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
export function matchColumns(names: readonly string[], wanted: Wanted): number[][] | undefined {
  if (wanted) {
    const found = wanted.map((column) => candidates(names, column));
    return found.every((indices) => indices.length > 0) ? found : undefined;
  }
  return usualColumns(names.map(plain)) ?? usualColumns(names.map((name) => splitUnit(name)[0]));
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

/** The index in `names` of each axis. `place` is where the names stand in the file. */
export function pickColumns(
  source: Source,
  place: string | undefined,
  names: readonly string[],
  wanted: Wanted,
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

const LENGTHS: [RegExp, number][] = [
  [/^(m|met(er|re)s?|m ?(asl|amsl|agl))$/, 1],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^(cm|centimet(er|re)s?)$/, 0.01],
  [/^(mm|millimet(er|re)s?)$/, 0.001],
  [/^(ft|ift|feet|foot)$/, FOOT],
  [/^(ftus|usft|us[ -]?(survey )?(ft|feet|foot))$/, SURVEY_FOOT],
];
const ANGLES: [RegExp, number][] = [
  [/^([°º] ?[ensw]?|dd|(decimal[ _])?deg(rees?)?([ _]?(east|north|e|n))?)$/, 1],
  [/^rad(ians?)?$/, RADIAN],
];

function unitOf(name: string, stated: string): Unit | undefined {
  const [stem, unit] = splitUnit(name);
  const text = (stated || unit).toLowerCase();
  const sizeIn = (table: [RegExp, number][]) => table.find(([pattern]) => pattern.test(text))?.[1];
  const length = sizeIn(LENGTHS) ?? (!text && HEIGHT.test(stem) ? 1 : undefined);
  if (length) return { kind: 'length', size: length };
  const size = text ? sizeIn(ANGLES) : 1;
  if (size && (LONGITUDE.includes(stem) || (text && stem === 'x'))) return { kind: 'longitude', size };
  if (size && (LATITUDE.includes(stem) || (text && stem === 'y'))) return { kind: 'latitude', size };
  return undefined;
}

/** What the axes' names, and a row of units under them, say. A height with no unit is in metres beside degrees. */
export function unitsOfNames(names: readonly string[], stated: readonly string[] = []): Units | undefined {
  const units = names.map((name, axis) => unitOf(name, stated[axis] ?? ''));
  const isGuessed = names.some((name, axis) => !stated[axis] && !splitUnit(name)[1]);
  return isGuessed && units.every((unit) => unit?.kind === 'length') ? undefined : unlikeUnits(units);
}
