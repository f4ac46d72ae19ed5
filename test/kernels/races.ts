// Finds races in a log of accesses, however the driver happened to schedule the threads. Two accesses to one element
// race if different threads make them with no barrier of that address space between, and workgroups share no barrier.
// Reads do not race with reads, nor atomics with those that they commute with. But an atomic load does race with an
// atomic add: WGSL allows that, yet the result would depend on the schedule.

const conflict = (a, b) => a.site.kind === 'write' || a.site.kind !== b.site.kind;

function entryOf(map, key, Empty) {
  if (!map.has(key)) map.set(key, new Empty());
  return map.get(key);
}

/**
 * Adds `access` to an element's `history`, and gives the earlier accesses that conflict with it and differ in `who`.
 * For each kind, the latest accesses of two threads or groups are enough: one of them is another's.
 */
function addAccess(history, access, who) {
  const rivals = history.filter((earlier) => earlier[who] !== access[who] && conflict(earlier, access));
  const alike = history.filter((earlier) => earlier.site.kind === access.site.kind);
  const outdated = alike.find((earlier) => earlier[who] === access[who]) ?? (alike.length > 1 && alike[0]);
  if (outdated) history.splice(history.indexOf(outdated), 1);
  history.push(access);
  return rivals;
}

/**
 * Takes accesses in the order of the log. Gives the `races` in words, and the lines of the `neededBarriers`: those that
 * alone kept two accesses from racing.
 */
export function findRaces(accesses) {
  const [races, neededBarriers] = [new Set(), new Set()];
  const report = (a, b) =>
    races.add(`a race on ${a.site.variable}: ${[a.site.line, b.site.line].sort().join(' and ')}`);
  let dispatch = -1;
  let variables = new Map();
  for (const access of accesses) {
    if (access.dispatch !== dispatch) [dispatch, variables] = [access.dispatch, new Map()];
    const { site, group, index } = access;
    const scopes = entryOf(variables, site.variable, Map);
    const historyIn = (scope) => entryOf(entryOf(scopes, scope, Map), index, Array);
    if (site.space === 'storage')
      for (const rival of addAccess(historyIn('all groups'), access, 'group')) report(rival, access);
    for (const rival of addAccess(historyIn(group), access, 'thread')) {
      if (rival.phase === access.phase) report(rival, access);
      else if (rival.phase + 1 === access.phase) neededBarriers.add(access.lastBarrier?.line);
    }
  }
  return { races: [...races], neededBarriers };
}
