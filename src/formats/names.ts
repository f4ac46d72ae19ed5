// What the name of a column says: which axis it is, and in what unit.
import { FOOT, RADIAN, SURVEY_FOOT, type Unit, type Units, unlikeUnits } from './units.js';

export const LONGITUDE = ['longitude', 'lon', 'lng', 'long'];
export const LATITUDE = ['latitude', 'lat'];
/** What often leads a row, before the position. */
export const NO_COORDINATE = /^(\w*_)?(id|index|idx|nr|no|num|number|frame|t|time|timestamp)(_\w*|\W.*)?$/i;
const HEIGHT = /^(z|h|height|ele|elev|elevation|alt|altitude|depth)$/;

const BRACKETED_UNIT = /[([]([^()[\]]*)[)\]]$/;

/** Without case, and without a unit as in `X (m)`. */
export function plain(name: string): string {
  return name.replace(BRACKETED_UNIT, '').trim().toLowerCase();
}

/** A name and its unit, also as in `x_m` or `X/m`, without case or a prefix as in `POINT_X` or `decimalLatitude`. */
export function splitUnit(name: string): [stem: string, unit: string] {
  const lower = name.toLowerCase();
  const found = BRACKETED_UNIT.exec(lower) ?? /[_/ ](m|km|cm|mm|ft|deg|dd|rad)$/.exec(lower);
  const stem = lower.slice(0, found?.index).trim();
  return [stem.replace(/^(point|pos|position|coord|gps|decimal)[_. ]?/, ''), found?.[1].trim() ?? ''];
}

/** The words of a name in lower case, however they are joined: `stop_lat`, `stopLat`, `WGS84latitude`. */
export function wordsOf(name: string): string[] {
  const spaced = name
    .replace(BRACKETED_UNIT, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(
      /longitude|latitude|easting|northing|(lat|long?)$|(?<=utm|coord|pos)[xyz]$|^[xyz](?=utm|coord|pos)/gi,
      ' $& ',
    );
  return spaced.toLowerCase().match(/\p{L}+|\d+/gu) ?? [];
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

/** Units that say nothing of how the axes compare. */
const OTHER_UNITS =
  /^([nµμu]m|microns?|å|in|inch(es)?|"|yd|yards?|mi|miles?|px|pixels?|voxels?|[kmg]?pc|au|m?s|sec|°[cf]|units?)$/;

function bare(unit: string): string {
  return unit
    .trim()
    .replace(/^[([{<]\s*(.*?)\s*[)\]}>]$/, '$1')
    .toLowerCase();
}

/** Whether a field of the row under a header is a unit. Anything in brackets passes. */
export function isUnit(field: string): boolean {
  const text = bare(field);
  return (
    /^\s*(\[\D*\]|\((?!null|none)\D*\))\s*$/i.test(field) ||
    OTHER_UNITS.test(text) ||
    [...LENGTHS, ...ANGLES].some(([pattern]) => pattern.test(text))
  );
}

function unitOf(name: string, stated: string): Unit | undefined {
  const [stem, unit] = splitUnit(name);
  const text = bare(stated) || unit;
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
