import { get, list, query } from '../api.js';
import { facts, h, note, show, table } from '../dom.js';
import { count, latency, number, percent, time } from '../format.js';
import { heatMap, topOf } from '../heatmap.js';
import { drawCusum, drawSpectrum, drawWaveform, panel } from '../plots.js';
import { alarmTable, rawSwitch, silenceForm, silenceTable, streamBadge } from './parts.js';
import { statesSection } from './states.js';

const meanings = {
  event: 'Evidence that the signal has left its background. An event is raised at the dashed line.',
  regime: 'Evidence that the stream has left the state or model that is in force.',
  nonlinearity: 'Evidence that the bispectrum has left its baseline. It pauses during an alarm.',
};

export function streamPage(id, { refresh, act }) {
  const [head, silenced, evidence, alarms] = [h('div'), h('div'), h('section', { hidden: true }), h('section')];
  const raw = rawSwitch(refresh);
  const waveform = panel('Waveform', 'waveform', 220, raw);
  const cusums = Object.fromEntries(Object.keys(meanings).map(kind => [kind, panel(`CUSUM: ${kind}`, `cusum-${kind}`, 170)]));
  const [spectrum, bispectrum] = [panel('Spectrum', 'spectrum', 300), heatMap('Bispectrum', 'bispectrum')];
  const states = statesSection(id, refresh);
  show(head, h('h1', null, id));

  async function loadStored() {
    const [recent, silences] = await Promise.all([list('alarms', { stream: id, limit: 10 }), get(`silences?${query({ stream: id })}`)]);
    show(silenced, silences.length > 0 && silenceTable(silences, act));
    show(
      alarms,
      h('h2', null, 'Its alarms'),
      recent.total ? alarmTable(recent.items) : note('It has had none.'),
      recent.total > 10 && h('p', null, h('a', { href: `#/history?${query({ stream: id })}` }, `All ${count(recent.total)}`)),
    );
  }

  async function loadLive() {
    const stream = await get(`streams/${encodeURIComponent(id)}`);
    show(head, heading(stream.health));
    if (stream.waveform) drawWaveform(waveform, stream.waveform, { raw: raw.control.checked });
    for (const cusum of stream.cusums) {
      if (cusum.values.length > 1) drawCusum(cusums[cusum.kind], cusum, null, meanings[cusum.kind]);
      else cusums[cusum.kind].explain('It is still warming up.');
    }
    if (stream.spectrum) drawSpectrum(spectrum, stream.spectrum, 'Of the rolling window, after the high-pass filter.');
    if (stream.bispectrum) bispectrum.draw(stream.bispectrum, topOf(stream.bispectrum));

    // A stream that knows only its normal state has nothing to compare it with.
    evidence.hidden = Object.keys(stream.modelEvidence).length < 2;
    show(evidence, models(Object.entries(stream.modelEvidence), stream.health.model));
  }

  return {
    title: id,
    parts: [
      h(
        'section',
        null,
        head,
        h(
          'div',
          { class: 'row controls' },
          silenceForm(() => id, act),
        ),
        silenced,
      ),
      waveform.element,
      ...states.parts,
      h(
        'div',
        { class: 'columns' },
        Object.values(cusums).map(each => each.element),
      ),
      h('div', { class: 'columns' }, evidence, spectrum.element, bispectrum.element),
      alarms,
    ],

    // Each may fail without the others: a stream that has gone still has its alarms.
    load: () => Promise.all([loadStored(), loadLive(), states.load()]),
  };
}

const heading = health => [
  h('div', { class: 'row' }, h('h1', null, health.stream), streamBadge(health.state)),
  facts([
    ['Model', health.model],
    ['Last sample (UTC)', time(health.lastSample, 2)],
    ['Latency', latency(health)],
    ['Rate', `${number(health.sampleRate, 6)} Hz`],
    ['RMS', number(health.rms)],
    ['Availability', percent(health.availability)],
    ['Gaps', count(health.gaps)],
    ['Events raised by', health.sensor && h('a', { href: `#/history?${query({ stream: health.sensor })}` }, health.sensor)],
    ['Source', health.source],
    ['Node', health.node],
  ]),
];

function models(evidence, reigning) {
  const worst = Math.min(-10, ...evidence.map(([, value]) => value));
  return [
    h('h2', null, 'Evidence for each model'),
    table(
      [
        { name: 'Model', cell: ([name]) => (name === reigning ? h('strong', null, `${name} (in force)`) : name) },
        { name: 'Fit', cell: ([, value]) => h('div', { class: 'bar', style: { width: `${100 * (1 - value / worst)}%` } }) },
        { name: 'Behind by', named: true, class: 'whole', cell: ([, value]) => number(-value) },
      ],
      evidence,
    ),
    note('Log-likelihood over the latest samples, against the best model. Behind by 5 is odds of about 150 to 1.'),
  ];
}
