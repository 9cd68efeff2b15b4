import { download, get, query, request } from '../api.js';
import { badge, button, facts, field, form, h, note, show, table } from '../dom.js';
import { duration, number, seconds, time } from '../format.js';
import { heatMap, topOf } from '../heatmap.js';
import { drawCusum, drawProbabilities, drawWaveform, panel } from '../plots.js';
import { changeName, eventFacts, solution } from './earthquake.js';
import { alarmBadge, alarmSource, alarmTable, rawSwitch, silenceForm, silenceTable, verdict } from './parts.js';

const mostStations = 6;
const outcomes = { sent: ['sent', 'good'], pending: ['pending', 'warn'], again: ['pending', 'warn'], failed: ['given up', 'alarm'] };

export function alarmPage(id, { refresh, act }) {
  const [head, buttons, silenced, stations] = [h('div'), h('div', { class: 'row' }), h('div'), h('div', { class: 'stack', hidden: true })];
  const [members, changes, deliveries] = [h('section', { hidden: true }), h('section'), h('section')];
  const located = h('section', { hidden: true });
  const raw = rawSwitch(refresh);
  const waveform = panel('Waveform', 'waveform', 220, raw);
  const [cusum, classes] = [panel('CUSUM', 'cusum', 190), panel('Class probabilities', 'probabilities', 190)];
  const [before, after] = [heatMap('Bispectrum before the onset', 'before'), heatMap('Bispectrum after the onset', 'after')];
  const send = (method, part, body) => act(() => request(`alarms/${id}/${part}`, { method, body }));
  const known = h('datalist', { id: 'labels' });
  const labelling = form(
    ({ label }) => (label.trim() ? send('PUT', 'label', { label }) : send('DELETE', 'label')),
    field('What it really was', 'label', { list: 'labels', maxlength: 64, size: 14, autocomplete: 'off' }),
    known,
    h('button', null, 'Save label'),
  );
  const [evidenceOf, stationPanels] = [new Map(), new Map()];
  let stream;
  show(head, h('h1', null, 'Alarm'));

  /** Evidence that is complete does not change. */
  async function evidenceFor(alarm) {
    if (!evidenceOf.get(alarm.id)?.isComplete) evidenceOf.set(alarm.id, await get(`alarms/${alarm.id}/evidence`));
    return evidenceOf.get(alarm.id);
  }

  async function drawOwn(alarm, story) {
    const [evidence, onset] = [await evidenceFor(alarm), seconds(alarm.onset)];
    const marks = [{ at: 0, name: 'onset' }];
    if (alarm.sOnset) marks.push({ at: seconds(alarm.sOnset) - onset, name: 'S' });
    if (evidence.waveform)
      drawWaveform(waveform, evidence.waveform, { onset, marks, raw: raw.control.checked }, 'Drag to zoom; a double click goes back.');
    else waveform.explain('No samples were kept.');
    if (evidence.cusum) {
      const { statistic, threshold } = story.changes[0];
      drawCusum(cusum, evidence.cusum, onset, `The evidence reached ${number(statistic)}, against a threshold of ${number(threshold)}.`);
    }
    const updates = story.changes.filter(change => change.probabilities);
    if (updates.length) drawProbabilities(classes, updates, onset, 'The verdict, as more of the signal was heard.');
    for (const [map, bispectrum] of alarm.kind === 'quality'
      ? []
      : [
          [before, evidence.before],
          [after, evidence.after],
        ]) {
      if (bispectrum) map.draw(bispectrum, topOf(evidence.before, evidence.after), story.changes[0].frequenciesHz);
      else map.explain('Too few samples have been kept from that time.');
    }
  }

  async function drawStations(alarm, events) {
    stations.hidden = members.hidden = located.hidden = false;
    show(located, solution(alarm));
    show(members, h('h2', null, 'Its stations'), alarmTable(events));
    const shown = events.slice(0, mostStations);
    const waveforms = await Promise.all(shown.map(async event => (await evidenceFor(event)).waveform));

    // One span for all, so that the wave can be seen to travel.
    const reach = Math.min(...waveforms.filter(Boolean).map(each => 4096 / each.sampleRate));
    const span = [-reach / 4, seconds(shown.at(-1)?.onset) - seconds(alarm.onset) + reach];
    shown.forEach((event, i) => {
      if (!stationPanels.has(event.id)) stationPanels.set(event.id, panel(event.stream, 'station', 140));
      const target = stationPanels.get(event.id);
      if (stations.children[i] !== target.element) stations.insertBefore(target.element, stations.children[i] ?? null);
      const picks = alarm.picks.filter(pick => pick.stream === event.stream);
      const marks = picks.map(pick => ({ at: seconds(pick.onset) - seconds(alarm.onset), name: pick.phase ?? 'onset' }));
      if (waveforms[i]) drawWaveform(target, waveforms[i], { onset: seconds(alarm.onset), span, marks });
    });

    // A revision can take a station out of the alarm.
    [...stations.children].slice(shown.length).forEach(extra => extra.remove());
  }

  return {
    title: 'Alarm',
    parts: [
      h(
        'section',
        null,
        head,
        h(
          'div',
          { class: 'row controls' },
          buttons,
          labelling,
          silenceForm(() => stream, act),
        ),
        silenced,
      ),
      located,
      waveform.element,
      stations,
      h('div', { class: 'columns' }, cusum.element, classes.element),
      h('div', { class: 'columns' }, before.element, after.element),
      members,
      h('div', { class: 'columns' }, changes, deliveries),
    ],
    async load() {
      const story = await get(`alarms/${id}`);
      const { alarm } = story;
      if (stream == null) labelling.label.value = alarm.label ?? '';
      stream = alarm.stream;
      show(head, heading(alarm, story.changes));
      show(
        buttons,
        button(alarm.acknowledged ? 'Acknowledged' : 'Acknowledge', () => send('POST', 'acknowledge'), {
          class: 'primary',
          disabled: !!alarm.acknowledged,
        }),
        alarm.kind !== 'network' && button('Download CSV', () => act(() => download(`alarms/${id}/waveform`))),
        /^\w*\.\w+\.\w*\.\w+$/.test(stream) && button('miniSEED', () => act(() => download(`alarms/${id}/waveform?format=mseed`))),
      );
      show(
        changes,
        h('h2', null, 'What happened'),
        table(
          [
            { name: 'UTC', class: 'whole', cell: change => time(change.time, 2).slice(11) },
            { name: 'Change', class: 'whole', cell: changeName },
            { name: 'News', cell: change => change.summary },
          ],
          story.changes,
        ),
      );
      show(
        deliveries,
        deliveryTable(story.deliveries, () => send('POST', 'resend')),
      );
      await (alarm.kind === 'network' ? drawStations(alarm, story.events) : drawOwn(alarm, story));

      const [silences, labels] = await Promise.all([get(`silences?${query({ stream })}`), get('labels')]);
      const names = [...labels.map(each => each.label), ...story.changes.flatMap(change => Object.keys(change.probabilities ?? {}))];
      show(silenced, silences.length > 0 && silenceTable(silences, act));
      show(
        known,
        [...new Set(names)].map(value => h('option', { value })),
      );
    },
  };
}

const heading = (alarm, [raised]) => [
  h(
    'div',
    { class: 'row' },
    h(
      'h1',
      null,
      `${alarm.kind[0].toUpperCase()}${alarm.kind.slice(1)} on `,
      alarmSource(alarm),
    ),
    alarmBadge(alarm),
  ),
  // A network alarm's latest record replaces its earlier ones, while that of any other kind adds to the first.
  h('p', { class: 'lead' }, alarm.kind === 'network' ? alarm.summary : raised.summary),
  alarm.kind !== 'network' && alarm.summary !== raised.summary && h('p', null, alarm.summary),
  facts([
    ['Onset (UTC)', time(alarm.onset, 3)],
    ['Raised after', duration(seconds(raised.time) - seconds(alarm.onset))],
    ...eventFacts(alarm),
    [alarm.kind === 'regime' ? 'Model' : 'Verdict', verdict(alarm)],
    ['Label', alarm.label],
    ['Acknowledged (UTC)', time(alarm.acknowledged)],
    ['Part of', alarm.network && h('a', { href: `#/alarms/${alarm.network}` }, 'a network alarm')],
  ]),
];

const deliveryTable = (rows, resend) => [
  h('h2', null, 'Deliveries'),
  rows.length
    ? table(
        [
          { name: 'Hook', cell: row => row.hook },
          { name: 'Change', class: 'whole', cell: row => row.change },
          { name: 'Outcome', cell: row => [badge(...outcomes[row.state]), row.error && ` ${row.error}`] },
          { name: 'Attempts', named: true, cell: row => `${row.attempts}` },
        ],
        rows,
      )
    : note('No hook was told: there is none, none wanted this alarm, or it was silenced.'),
  rows.some(row => row.state === 'failed') && h('p', null, button('Send again', resend)),
];
