import { get, list } from '../api.js';
import { badge, button, field, form, h, note, pager, select, show, table } from '../dom.js';
import { count, latency, percent } from '../format.js';
import { alarmTable, silenceTable, streamBadge, streamLink, streamStates } from './parts.js';

// Only a page of the streams is ever sent or drawn, however many there are.
const pageSize = 50;
const mostAlarms = 10;
const view = { search: '', state: '', sort: 'state', offset: 0 };

export function overviewPage({ refresh, act }) {
  const [head, alarms, streams, health, silenced] = [
    h('div', { class: 'row' }),
    h('section'),
    h('div'),
    h('div', { class: 'columns wide' }),
    h('section'),
  ];
  const change = values => {
    Object.assign(view, { offset: 0 }, values);
    refresh();
  };
  const states = { '': 'any', ...Object.fromEntries(Object.entries(streamStates).map(([state, [text]]) => [state, text])) };
  const filters = form(
    change,
    field('Search', 'search', { type: 'search', value: view.search }),
    select('State', 'state', states, view.state),
  );
  filters.oninput = () => filters.requestSubmit();
  show(head, h('h1', null, 'Overview'));
  silenced.hidden = true;

  return {
    title: 'Overview',
    parts: [head, alarms, h('section', null, h('div', { class: 'row' }, h('h2', null, 'Streams'), filters), streams), health, silenced],
    async load() {
      // The store can fail while the streams run on, and then the status must still be shown.
      const stored = Promise.all([
        list('alarms', { open: true, limit: mostAlarms }),
        list('alarms', { open: false, limit: 3 }),
        get('silences'),
      ]);
      stored.catch(() => {});
      const [status, page] = await Promise.all([get('status'), list('streams', { ...view, limit: pageSize })]);
      const isCluster = status.nodes.some(node => node.name);
      show(head, h('h1', null, 'Overview'), summary(status));
      show(
        streams,
        page.total
          ? table(columns(change, isCluster), page.items, row => row.stream)
          : note(view.search || view.state ? 'No stream matches.' : 'No data has come yet.'),
        pager(view.offset, pageSize, page.total, offset => change({ offset })),
      );
      show(health, healthSections(status, isCluster));

      const [open, cleared, silences] = await stored;
      show(
        alarms,
        h('h2', null, `Alarms: ${count(open.total)} open`),
        open.total + cleared.total ? alarmTable([...open.items, ...cleared.items]) : note('There has been no alarm.'),
        open.total > mostAlarms && h('p', null, h('a', { href: '#/history?open=true' }, 'All open alarms')),
      );
      silenced.hidden = !silences.length;
      show(silenced, h('h2', null, 'Silences'), silenceTable(silences, act));
    },
  };
}

function summary({ status, faults, nodes }) {
  const total = state => nodes.reduce((sum, node) => sum + (node.streams[state] ?? 0), 0);
  return [
    Object.entries(streamStates).map(([state, [text, tone]]) => total(state) > 0 && badge(`${count(total(state))} ${text}`, tone)),
    Object.entries(faults)
      .slice(0, 5)
      .map(([part, fault]) => h('p', null, badge(part, status === 'failing' ? 'alarm' : 'warn'), ` ${fault}`)),
  ];
}

function columns(change, isCluster) {
  const sorted = (name, key, cell, more) => {
    const order = { [key]: 'ascending', [`-${key}`]: 'descending' }[view.sort];
    const turn = button(name, () => change({ sort: view.sort === key ? `-${key}` : key }));
    return { name, cell, ...more, head: h('th', { scope: 'col', 'aria-sort': order, class: more?.class }, turn) };
  };
  return [
    sorted('Stream', 'stream', stream => streamLink(stream.stream), { class: 'name' }),
    sorted('State', 'state', stream => streamBadge(stream.state)),
    { name: 'Recent activity', cell: stream => sparkline(stream.sparkline) },
    sorted('Model', 'model', stream => stream.model),
    sorted('Latency', 'latency', latency, { class: 'whole' }),
    sorted('Availability', 'availability', stream => percent(stream.availability), { class: 'lesser' }),
    sorted('Source', 'source', stream => (isCluster ? `${stream.source} on ${stream.node}` : stream.source), { class: 'lesser' }),
  ];
}

/** On a logarithmic scale of at least a factor of ten, so that steady noise looks steady. */
function sparkline(points) {
  const levels = points.map(point => (point > 0 ? Math.log10(point) : null));
  const known = levels.filter(level => level != null);
  const [least, span] = [Math.min(...known), Math.max(1, Math.max(...known) - Math.min(...known))];
  const d = levels.map((level, i) =>
    level == null
      ? ''
      : `${levels[i - 1] == null ? 'M' : 'L'}${128 - 2 * (levels.length - i)} ${(22 - (20 * (level - least)) / span).toFixed(1)}`,
  );
  return h('svg', { class: 'sparkline', viewBox: '0 0 128 24', 'aria-hidden': 'true' }, h('path', { d: d.join('') }));
}

function healthSections({ nodes }, isCluster) {
  const all = part => nodes.flatMap(node => node[part].map(each => ({ ...each, node: node.name })));
  const figure = (name, key) => ({ name, named: true, class: 'whole', cell: row => count(row[key]) });
  const section = (title, rows, none, ...figures) =>
    h(
      'section',
      null,
      h('h2', null, title),
      rows.length
        ? table(
            [
              { name: 'Name', cell: row => row.name },
              { name: 'Health', cell: row => (row.fault ? [badge('failing', 'warn'), ` ${row.fault}`] : badge('ok', 'good')) },
              ...figures,
            ],
            rows,
          )
        : note(none),
    );
  const node = isCluster ? [{ name: 'Node', named: true, class: 'whole', cell: row => row.node }] : [];
  const members = nodes
    .filter(each => each.name)
    .map(each => ({
      name: each.name,
      fault: Object.values(each.faults)[0],
      streams: Object.values(each.streams).reduce((a, b) => a + b, 0),
    }));
  return [
    section(
      'Sources',
      all('sources'),
      'None is running.',
      figure('Samples', 'samples'),
      figure('Dropped', 'droppedSamples'),
      figure('Unreadable', 'badInputs'),
      ...node,
    ),
    section(
      'Hooks',
      all('hooks'),
      'There are none, so alarms reach only this page and the log.',
      figure('Sent', 'sent'),
      figure('Waiting', 'waiting'),
      figure('Given up', 'failed'),
      ...node,
    ),
    isCluster && section('Nodes', members, '', figure('Streams', 'streams')),
  ];
}
