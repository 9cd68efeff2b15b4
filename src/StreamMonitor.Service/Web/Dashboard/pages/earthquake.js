// What an alarm's page says of an event's size, and of a network's solution.

import { facts, h, note, table } from '../dom.js';
import { duration, number, time } from '../format.js';

const degrees = (value, positive, negative) => `${Math.abs(value).toFixed(3)}° ${value < 0 ? negative : positive}`;

/** Adding zero turns a negative zero into a plain one. */
const fixed = (value, decimals) => (+value.toFixed(decimals) + 0).toFixed(decimals);

const magnitude = alarm => (alarm.magnitude == null ? null : `ML ${fixed(alarm.magnitude, 1)}`);

export const eventFacts = alarm => [
  ['S onset (UTC)', time(alarm.sOnset, 3)],
  ['Peak', number(alarm.peak, 4)],
  ['Peak ground motion', alarm.physicalPeak == null ? null : `${number(alarm.physicalPeak)} ${alarm.physicalUnit}`],
  [alarm.state === 'cleared' ? 'Duration' : 'Duration so far', alarm.kind === 'event' ? duration(alarm.durationSeconds) : null],
  ['Channels', alarm.channels?.join(', ')],
];

export function changeName(change) {
  if (change.withdrawn) return 'withdrawn';
  return change.revised ? 'revised' : change.state;
}

export const solution = alarm => [
  h('h2', null, alarm.withdrawn ? 'The solution that was withdrawn' : alarm.origin ? 'Origin and picks' : 'Picks'),
  alarm.origin &&
    facts([
      ['Magnitude', magnitude(alarm) ?? 'none'],
      ['Origin time (UTC)', time(alarm.origin.time, 2)],
      ['Epicentre', `${degrees(alarm.origin.latitude, 'N', 'S')}, ${degrees(alarm.origin.longitude, 'E', 'W')}`],
      ['Depth', `${fixed(alarm.origin.depthKm, 1)} km`],
      ['RMS residual', `${fixed(alarm.origin.rmsSeconds, 2)} s`],
      ['Revision', `${alarm.revision}`],
    ]),
  note('This solution is automatic and may be revised. It is not an early warning.'),
  pickTable(alarm.picks ?? []),
];

function pickTable(picks) {
  const onset = pick => (pick.event ? h('a', { href: `#/alarms/${pick.event}` }, time(pick.onset, 3)) : time(pick.onset, 3));
  const residual = ({ residualSeconds }) => (residualSeconds == null ? null : `${fixed(residualSeconds, 2)} s`);
  const columns = [
    { name: 'Pick (UTC)', class: 'whole', cell: onset },
    { name: 'Stream', class: 'name', cell: pick => pick.stream },
    picks.some(pick => pick.phase) && { name: 'Phase', named: true, cell: pick => pick.phase },
    picks.some(residual) && { name: 'Residual', named: true, cell: residual },
  ];
  return table(columns.filter(Boolean), picks);
}
