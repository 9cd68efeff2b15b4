// What several pages show.

import { request } from '../api.js';
import { badge, button, form, h, select, table } from '../dom.js';
import { percent, time } from '../format.js';

export const streamStates = {
  alarm: ['in alarm', 'alarm'],
  silent: ['silent', 'warn'],
  warmingUp: ['warming up'],
  quiet: ['quiet', 'good'],
  ended: ['ended'],
};

export const streamBadge = state => badge(...streamStates[state]);

export const streamLink = (id, text = id) => h('a', { href: `#/streams/${encodeURIComponent(id)}` }, text);

/** A sensor has no page of its own, so its event leads to the channel whose waveform it shows. */
export function alarmSource({ kind, stream, channels }) {
  if (kind === 'network') return stream;
  const shown = channels?.find(id => id.endsWith('Z')) ?? channels?.[0] ?? stream;
  return streamLink(shown, stream);
}

export function alarmBadge(alarm) {
  if (alarm.state === 'cleared') return badge(alarm.withdrawn ? 'withdrawn' : 'cleared');
  return alarm.acknowledged ? badge('acknowledged', 'warn') : badge('open', 'alarm');
}

export const verdict = ({ model, leading, probability }) =>
  [model ?? (leading && `undecided: ${leading}`), percent(probability)].filter(Boolean).join(' ') || null;

export const alarmTable = (alarms, ...more) =>
  table(
    [
      { name: 'Onset (UTC)', class: 'whole', cell: alarm => h('a', { href: `#/alarms/${alarm.id}` }, time(alarm.onset, 2)) },
      { name: 'State', class: 'whole', cell: alarmBadge },
      { name: 'Kind', class: 'whole', cell: alarm => alarm.kind },
      { name: 'Stream', class: 'name', cell: alarmSource },
      { name: 'Latest news', cell: alarm => alarm.summary },
      ...more,
    ],
    alarms,
    alarm => alarm.id,
  );

export const rawSwitch = onchange => h('label', { class: 'tick' }, h('input', { type: 'checkbox', onchange }), 'Unfiltered');

export const silenceForm = (stream, act) =>
  form(
    ({ hours }) => act(() => request('silences', { method: 'POST', body: { streams: stream().replaceAll('\\', '\\\\'), hours: +hours } })),
    select('Mute the hooks for', 'hours', { 1: '1 hour', 4: '4 hours', 24: '1 day', 168: '1 week' }),
    h('button', null, 'Silence'),
  );

export const silenceTable = (silences, act) =>
  table(
    [
      { name: 'Silenced streams', class: 'name', cell: silence => silence.streams },
      { name: 'Kind', class: 'whole', cell: silence => silence.kind ?? 'all kinds' },
      { name: 'Until', named: true, class: 'whole', cell: silence => `${time(silence.expires)} UTC` },
      { name: 'Comment', cell: silence => silence.comment || null },
      { name: 'Action', cell: silence => button('End', () => act(() => request(`silences/${silence.id}`, { method: 'DELETE' }))) },
    ],
    silences,
    silence => silence.id,
  );
