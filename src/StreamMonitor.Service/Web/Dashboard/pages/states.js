// The section of a stream's page that shows its learnt states, and lets an operator edit them.

import { download, get, request } from '../api.js';
import { badge, button, field, form, h, note, select, show, table } from '../dom.js';
import { count, duration, time } from '../format.js';
import { drawStateSpectra, panel } from '../plots.js';

const normalNumber = 1;
const longestName = 100;

export function statesSection(stream, refresh) {
  const path = `streams/${encodeURIComponent(stream)}/states`;
  const summary = h('div', { class: 'states' });
  const outcome = h('p', { role: 'status', class: 'outcome' });
  const exportButton = button('Export as a model set', () => download(`${path}/export`).catch(error => say(failure(error), 'failed')));
  const spectra = panel('Spectra of the states', 'states', 260);
  const editor = editDialog(send);
  const element = h(
    'section',
    { hidden: true, 'aria-labelledby': 'states-title' },
    h('div', { class: 'row' }, h('h2', { id: 'states-title', tabindex: -1 }, 'States'), exportButton),
    summary,
    outcome,
    editor.element,
  );
  let waiting = null;

  function say(text, tone = '') {
    outcome.className = `outcome ${tone}`;
    show(outcome, text);
  }

  /** Throws if the edit is refused. An edit is { state, method, part, body, done }, where done says in words what it has done. */
  async function send({ state, method, part = '', body, done }) {
    say('');
    const response = await request(`${path}/${state.number}${part}`, { method, body });
    const answer = await response.json();
    waiting = answer.outcome === 'waiting' ? { id: answer.id, done } : null;
    say(waiting ? 'The edit is stored, and is waiting for the monitor.' : done);
    refresh();
  }

  /** Tells the outcome of the edit that had none when it was sent. */
  async function followWaiting() {
    const followed = waiting;
    const edit = (await get(`${path}/edits`)).find(each => each.id === followed.id);
    if (waiting !== followed || !edit || edit.outcome === 'waiting') return;
    waiting = null;
    if (edit.outcome === 'applied') say(followed.done);
    else say(`That was not done: ${edit.reason}`, 'failed');
  }

  function toggleNormal(state) {
    const edit = state.normal
      ? { method: 'DELETE', done: `“${state.name}” raises alarms again.` }
      : { method: 'PUT', done: `“${state.name}” is marked as normal, and raises no alarm.` };
    send({ state, part: '/normal', ...edit }).catch(error => say(failure(error), 'failed'));
  }

  function controls(state, all) {
    // Every row has the same buttons, so each is also named after its state for those who cannot see the row.
    const control = (text, onclick) => button(text, onclick, { 'aria-label': `${text}: ${state.name}` });
    const others = all.filter(other => other !== state);
    return h(
      'div',
      { class: 'actions' },
      control('Rename', () => editor.open(renaming(state))),
      state.number !== normalNumber && [
        control(state.normal ? 'Mark alarming' : 'Mark normal', () => toggleNormal(state)),
        control('Merge', () => editor.open(merging(state, others))),
        control('Forget', () => editor.open(forgetting(state))),
      ],
    );
  }

  async function load() {
    if (waiting) await followWaiting();
    const { learns, warmUpSeconds, stored, states } = await get(path);
    element.hidden = !learns;
    exportButton.hidden = !states.length;
    if (!states.length) {
      show(summary, note(warmUpText(warmUpSeconds)));
      spectra.element.hidden = true;
      return;
    }
    show(
      summary,
      stateTable(states, state => controls(state, states)),
      !stored && note('This stream is not stored, so its states and their names last only until the monitor stops.'),
    );
    drawStateSpectra(spectra, states, 'Of the unfiltered samples. The thick line is the normal state.');
  }

  return { parts: [element, spectra.element], load };
}

/** The server gives some reasons as whole sentences, and some without a full stop. */
const reason = error => `${error.message.replace(/\.$/, '')}.`;

/** Without an answer from the server, the edit may have been made all the same. */
const failure = error => (error.status ? `That was not done: ${reason(error)}` : `The monitor did not answer: ${reason(error)}`);

function warmUpText(seconds) {
  const needed = seconds > 0 ? `at least ${duration(seconds)} more of steady data` : 'more steady data';
  return `The stream is still learning its normal state, and needs ${needed}. It raises no regime alarm until then.`;
}

const stateTable = (states, controls) =>
  table(
    [
      { name: 'No.', named: true, class: 'whole', cell: state => `${state.number}` },
      { name: 'Name', class: 'state-name', cell: state => h('strong', null, state.name) },
      { name: 'Alarms', class: 'whole', cell: state => (state.normal ? badge('normal', 'good') : badge('alarming', 'warn')) },
      { name: 'Last seen (UTC)', named: true, cell: state => (state.reigning ? h('strong', null, 'now') : moment(state.lastSeen)) },
      { name: 'First seen (UTC)', named: true, cell: state => moment(state.firstSeen) },
      { name: 'Total time', named: true, class: 'whole', cell: state => duration(state.seconds) },
      { name: 'Visits', named: true, class: 'whole', cell: state => count(state.visits) },
      { name: 'How it differs', class: 'difference', cell: state => state.difference },
      { name: 'Edit', cell: controls },
    ],
    states,
    state => `${state.number}`,
  );

/** A narrow column may break it between the date and the time, and nowhere else. */
function moment(iso) {
  const [date, clock] = time(iso).split(' ');
  return [h('span', { class: 'unbroken' }, date), ' ', h('span', { class: 'unbroken' }, clock)];
}

// Each of these three describes a dialog: its title, its text, its input, its button, and the edit that the input's value makes.

const renaming = state => ({
  title: `Rename “${state.name}”`,
  text: 'Its open alarm and all later ones will carry the new name.',
  input: field('New name', 'name', { value: state.name, required: true, maxlength: longestName, autocomplete: 'off' }),
  action: 'Save name',
  edit: ({ name }) => ({ state, method: 'PUT', part: '/name', body: { name: name.trim() }, done: `Renamed to “${name.trim()}”.` }),
});

const merging = (state, others) => ({
  title: `Merge “${state.name}” into another state?`,
  text: 'It will go by the name of the state that remains, and raise alarms only if that one does. This cannot be undone.',
  input: select('The state that remains', 'into', Object.fromEntries(others.map(other => [other.number, other.name]))),
  action: 'Merge the states',
  edit: ({ into }) => ({ state, method: 'POST', part: '/merge', body: { into: +into }, done: `“${state.name}” has been merged.` }),
});

const forgetting = state => ({
  title: `Forget “${state.name}”?`,
  text: 'If the stream returns to it, it will be learnt as a new state. This cannot be undone.',
  action: 'Forget the state',
  edit: () => ({ state, method: 'DELETE', done: `“${state.name}” has been forgotten.` }),
});

/** A dialog that asks before an edit is sent. The page's refresh does not touch it, so what has been typed stays. */
function editDialog(send) {
  const element = h('dialog', { 'aria-labelledby': 'edit-title' });

  function open({ title, text, input, action, edit }) {
    const problem = h('p', { role: 'alert', class: 'outcome failed' });
    const confirm = h('button', { class: 'primary' }, action);

    // Without an input, the focus starts on Cancel, so that a second press of Enter destroys nothing.
    const cancel = button('Cancel', () => element.close(), { autofocus: !input });
    let isSending = false;

    async function submit(values) {
      if (isSending) return;
      isSending = true;
      show(problem, '');
      try {
        const chosen = edit(values);
        await send(chosen);
        if (problem.isConnected) close(chosen);
      } catch (error) {
        show(problem, failure(error));
      }
      isSending = false;
    }

    element.replaceChildren(h('h2', { id: 'edit-title' }, title), h('p', null, text), form(submit, input, confirm, cancel), problem);
    element.showModal();
    element.querySelector('input')?.select();
  }

  /** The focus goes back to the button that opened the dialog, unless the edit has removed that button's row. */
  function close(edit) {
    element.close();
    if (edit.part !== '/name') document.getElementById('states-title')?.focus();
  }

  return { element, open };
}
