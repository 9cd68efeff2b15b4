// Line plots, on uPlot.

import { h, note, show } from './dom.js';
import { number, seconds, time } from './format.js';

const panels = new Set();
const resizing = new ResizeObserver(entries => requestAnimationFrame(() => entries.forEach(({ target }) => target.fit?.())));

export const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export function dropPlots() {
  resizing.disconnect();
  panels.forEach(frame => frame.plot?.destroy());
  panels.clear();
}

/** A titled section with a plot and a caption. It stays hidden until it is first drawn or explained. */
export function panel(title, name, height, ...controls) {
  const frame = h('div', { class: 'plot', 'data-plot': name });
  const caption = h('div');
  const element = h('section', { hidden: true }, h('div', { class: 'row' }, h('h2', null, title), controls), frame, caption);
  const size = () => ({ width: frame.clientWidth, height: height instanceof Function ? height(frame.clientWidth) : height });
  let shape;
  panels.add(frame);
  frame.fit = () => frame.plot && frame.plot.width !== frame.clientWidth && frame.plot.setSize(size());
  resizing.observe(frame);
  return {
    element,

    /** The plot is made anew only when its options' key changes, and a zoom is kept while the data stays the same. */
    draw(options, data, ...text) {
      element.hidden = frame.hidden = false;
      show(
        caption,
        text.map(part => (part instanceof Node ? part : note(part))),
      );
      if (frame.plot && shape === options.key) {
        const same = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);
        if (options.always || !data.every((series, i) => same(series, frame.plot.data[i]))) frame.plot.setData(data);
      } else if (frame.isConnected) {
        frame.plot?.destroy();
        shape = options.key;
        frame.plot = new uPlot({ ...options, ...size() }, data, frame);
        Object.assign(frame.plot.ctx.canvas, { role: 'img', ariaLabel: title });
      }
    },
    explain(text) {
      element.hidden = false;
      frame.hidden = true;
      show(caption, note(text));
    },
  };
}

export const axis = (label, more) => ({
  label,
  labelSize: 18,
  labelFont: '12px system-ui',
  font: '12px system-ui',
  stroke: colour('muted'),
  grid: { stroke: colour('grid'), width: 1 },
  ticks: { stroke: colour('line'), width: 1, size: 4 },
  values: (_, ticks) => ticks.map(tick => number(tick, 8)),
  ...more,
});

const upright = label => axis(label, { size: (_, labels) => 14 + 7.5 * Math.max(3, ...(labels ?? []).map(text => text?.length ?? 0)) });
const iso = at => new Date(Math.round(at * 1000)).toISOString();
const value = (_, x) => number(x, 4) ?? '–';
const line = (label, index, more) => ({
  label,
  stroke: colour(`series-${index % 6}`),
  width: 1.2,
  value,
  points: { show: false },
  ...more,
});

/** The horizontal axis: UTC, or with an onset the seconds from it, and marks at such seconds. */
function timeline(onset, range, marks = [{ at: 0, name: 'onset' }]) {
  const clockText = (at, step) => iso(at).slice(...(step < 1 ? [11, 23] : step < 60 ? [11, 19] : step < 86400 ? [11, 16] : [0, 10]));
  return onset == null
    ? {
        scale: { time: true, range },
        tzDate: at => uPlot.tzDate(new Date(at * 1000), 'Etc/UTC'),
        axis: axis('UTC', { size: 26, space: 72, values: (_, ticks, __, ___, step) => ticks.map(at => clockText(at, step)) }),
        series: { label: 'Time', value: (_, at) => (at == null ? '–' : time(iso(at), 2)) },
      }
    : {
        scale: { time: false, range },
        axis: axis('Seconds from the onset', { size: 26 }),
        series: { label: 'Seconds', value },
        mark: plot => marks.forEach(mark => drawMark(plot, mark)),
      };
}

/** An S wave's name stands to the right of its line and any other to the left, so that the two never overlap. */
function drawMark({ ctx, bbox, valToPos }, { at, name }) {
  const x = valToPos(at, 'x', true);
  if (x < bbox.left || x > bbox.left + bbox.width) return;
  ctx.save();
  Object.assign(ctx, { fillStyle: colour('alarm'), font: `${12 * devicePixelRatio}px system-ui`, textBaseline: 'top' });
  ctx.textAlign = name === 'S' ? 'left' : 'right';
  ctx.fillRect(x, bbox.top, devicePixelRatio, bbox.height);
  ctx.fillText(` ${name} `, x, bbox.top);
  ctx.restore();
}

const over = (x, key, yAxis, yScale, ...series) => ({
  key,
  tzDate: x.tzDate,
  padding: [8, 28, 0, 0],
  scales: { x: x.scale, y: yScale },
  axes: [x.axis, yAxis],
  series: [x.series, ...series],
  hooks: { draw: x.mark ? [x.mark] : [] },
});

export function drawWaveform(target, waveform, { onset, raw, span, marks }, ...text) {
  const start = seconds(waveform.start) - (onset ?? 0);
  const values = raw ? waveform.samples : waveform.highPassed;
  const key = `waveform ${span} ${JSON.stringify(marks)}`;
  const options = over(timeline(onset, span, marks), key, upright('Amplitude'), {}, line('Amplitude', 0, { width: 1 }));
  target.draw(options, [values.map((_, i) => start + i / waveform.sampleRate), values], ...text);
}

export function drawCusum(target, cusum, onset, ...text) {
  const start = seconds(cusum.start) - (onset ?? 0);

  // A large event is thousands of times the threshold, which must still be seen.
  const range = ({ data: [, , [threshold]] }, _, most) => [0, Math.min(Math.max(most * 1.05, threshold * 1.2), threshold * 4)];
  const limit = line('Threshold', 1, { dash: [6, 4], width: 1.5 });
  const options = over(timeline(onset), 'cusum', upright('Evidence'), { range }, line('CUSUM', 0, { width: 1.5 }), limit);
  target.draw(options, [cusum.seconds.map(at => start + at), cusum.values, cusum.values.map(() => cusum.threshold)], ...text);
}

/** Each class as a step line through the updates of a verdict. Dashes tell them apart as well as colour. */
export function drawProbabilities(target, updates, onset, ...text) {
  const names = [...new Set(updates.flatMap(update => Object.keys(update.probabilities)))];
  const times = updates.map(update => seconds(update.time) - onset);
  const style = i => ({
    width: 2,
    dash: [[], [7, 4], [2, 3]][i % 3],
    paths: uPlot.paths.stepped({ align: 1 }),
    points: { show: true, size: 7 },
  });
  const x = timeline(onset, () => [0, 1.08 * times.at(-1)]);
  const options = over(
    { ...x, mark: null },
    `${names} ${times}`,
    upright('Probability'),
    { range: [0, 1.02] },
    ...names.map((name, i) => line(name, i, style(i))),
  );
  target.draw(options, [times, ...names.map(name => updates.map(update => update.probabilities[name] ?? null))], ...text);
}

const frequencies = () => ({ scale: { time: false }, axis: axis('Frequency (Hz)', { size: 26 }), series: { label: 'Hz', value } });
const logarithmic = () => ({ distr: 3 });

export function drawSpectrum(target, { stepHz, power }, ...text) {
  const options = over(frequencies(), 'spectrum', upright('Power per Hz'), logarithmic(), line('Power', 0, { width: 1.5 }));
  target.draw(options, [power.map((_, i) => i * stepHz), power], ...text);
}

/** The first state is the normal one. There are more states than colours, so dashes tell them apart as well. */
export function drawStateSpectra(target, states, ...text) {
  const dashes = [[10, 3, 2, 3], [], [7, 4], [2, 3]];
  const style = i => (i === 0 ? { width: 3 } : { width: 1.5, dash: dashes[i % dashes.length] });
  const lines = states.map((state, i) => line(state.name, i, style(i)));
  const key = JSON.stringify(states.map(state => state.name));
  const options = over(frequencies(), key, upright('Power per Hz'), logarithmic(), ...lines);
  target.draw(options, [states[0].spectrum.frequenciesHz, ...states.map(state => state.spectrum.power)], ...text);
}
