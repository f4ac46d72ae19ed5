// The units of x, y and z, from a LAS file's reference system. A system that cannot be read is as good as none.
import { type Source, viewOf, WINDOW_BYTES } from '../source.js';
import { FOOT, RADIAN, SURVEY_FOOT, type Unit, type Units, unlikeUnits } from '../units.js';
import { EVLR_HEADER, evlrOf, type LasHeader, VLR_HEADER, type Vlr, wholeVlrs } from './header.js';
import { type Geographic, readWkt } from './wkt.js';

const GEO_KEYS = 34735;
const WKT = 2112;
const KEY = {
  model: 1024,
  geographic: 2048,
  angleUnit: 2054,
  projected: 3072,
  linearUnit: 3076,
  vertical: 4096,
  verticalUnit: 4099,
};
const GEOGRAPHIC_MODEL = 2;

/** By EPSG code, where a unit is not the degree or the metre. */
const ANGLES: Record<number, number> = { 9101: RADIAN, 9103: 1 / 60, 9104: 1 / 3600, 9105: 0.9, 9106: 0.9 };
const LENGTHS: Record<number, number> = { 9001: 1, 9002: FOOT, 9003: SURVEY_FOOT, 9036: 1000 };
/** NGVD29 and NAVD88 heights. */
const VERTICAL_SYSTEMS: Record<number, number> = { 5702: SURVEY_FOOT, 6360: SURVEY_FOOT, 8228: FOOT };

/** The search is bounded, whatever a header claims. */
const MAX_EVLRS = 1000;

/** As `readWkt`. */
function readGeoKeys(bytes: Uint8Array): Geographic | false | undefined {
  const view = viewOf(bytes);
  const keys: Record<number, number> = {};
  // After a header of four shorts, each key is an id, a location (0 for a value in place), a count and a value.
  for (let at = 8; at + 8 <= bytes.length; at += 8) {
    if (view.getUint16(at + 2, true) === 0) keys[view.getUint16(at, true)] = view.getUint16(at + 6, true);
  }
  const [model, geographic, projected] = [keys[KEY.model], keys[KEY.geographic], keys[KEY.projected]];
  if (!model && !geographic && !projected) return undefined;
  // Some writers put any code under the key for projections. EPSG 4001 to 4999 are nearly all geographic.
  const isMisfiled = projected > 4000 && projected < 5000 && !keys[KEY.linearUnit];
  if (!isMisfiled && (model ? model !== GEOGRAPHIC_MODEL : projected)) return false;
  const height =
    LENGTHS[keys[KEY.verticalUnit]] ?? VERTICAL_SYSTEMS[keys[KEY.vertical]] ?? LENGTHS[keys[KEY.linearUnit]];
  return { angle: ANGLES[keys[KEY.angleUnit]] ?? 1, height: height ?? 1 };
}

function isSystem({ user, id }: Vlr): boolean {
  return (user === 'LASF_Projection' || user === 'liblas') && (id === GEO_KEYS || id === WKT);
}

/** The contents of the last record of each id: an EVLR overrides a VLR. */
async function findSystems(
  source: Source,
  header: LasHeader,
  head: Uint8Array,
): Promise<Map<number, Uint8Array>> {
  const systems = new Map<number, Uint8Array>();
  for (const { id, start, end } of wholeVlrs(header, head).filter(isSystem)) {
    systems.set(id, head.subarray(start + VLR_HEADER, end));
  }
  const { readAt, size = 0 } = source;
  const count = Math.min(header.evlrCount, MAX_EVLRS);
  for (let i = 0, at = header.evlrStart; readAt && i < count && at + EVLR_HEADER <= size; i++) {
    const evlr = evlrOf(await readAt(at, EVLR_HEADER), at);
    const length = Math.min(evlr.end - at - EVLR_HEADER, WINDOW_BYTES);
    if (isSystem(evlr)) systems.set(evlr.id, await readAt(at + EVLR_HEADER, length));
    at = evlr.end;
  }
  return systems;
}

/** `head` is all that precedes the points. EVLRs count only if `source` can read ahead. */
export async function readUnits(
  source: Source,
  header: LasHeader,
  head: Uint8Array,
): Promise<Units | undefined> {
  const systems = await findSystems(source, header, head);
  const byKeys = readGeoKeys(systems.get(GEO_KEYS) ?? new Uint8Array(0));
  const byText = readWkt(new TextDecoder().decode(systems.get(WKT)).split('\0')[0]);
  const system = header.prefersWkt ? (byText ?? byKeys) : (byKeys ?? byText);
  if (!system) return undefined;
  const units: Record<string, Unit> = {
    x: { kind: 'longitude', size: system.angle },
    y: { kind: 'latitude', size: system.angle },
    z: { kind: 'length', size: system.height },
  };
  return unlikeUnits(header.axes.map((name) => units[name]));
}
