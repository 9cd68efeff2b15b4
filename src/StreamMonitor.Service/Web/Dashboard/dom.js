// Builds elements. Text only ever goes in as text nodes, so a stream's name cannot become markup.

const drawn = new Set(['svg', 'path']);
const handlers = ['onclick', 'onsubmit', 'oninput', 'onchange'];

export function h(tag, attributes, ...children) {
  const element = drawn.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (handlers.includes(name)) element[name] = value;
    else if (name === 'style') Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(children));
  return element;
}

/** Makes a container show these children. What is already right is left alone, so that focus and selection outlast a refresh. */
export function show(container, ...children) {
  const fresh = present(children).map(child => (child instanceof Node ? child : new Text(child)));
  const keys = new Set(fresh.map(keyOf));
  [...container.childNodes].filter(old => keyOf(old) && !keys.has(keyOf(old))).forEach(gone => gone.remove());
  fresh.forEach((node, i) => {
    const old = container.childNodes[i];
    if (!old || keyOf(old) !== keyOf(node)) container.insertBefore(node, old ?? null);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (node instanceof Element) update(old, node);
    else if (old.data !== node.data) old.data = node.data;
  });
  [...container.childNodes].slice(fresh.length).forEach(extra => extra.remove());
}

/** A node with a key never comes to show anything else, so a link that has the focus still leads where it did. */
const keyOf = node => node.dataset?.key;

function update(old, fresh) {
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (old.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (name === 'style') old.style.cssText = fresh.style.cssText;
    else if (fresh.hasAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
    else old.removeAttribute(name);
  }
  handlers.forEach(name => (old[name] = fresh[name]));
  show(old, ...fresh.childNodes);
}

const present = children => children.flat(Infinity).filter(child => child != null && child !== false);

export const badge = (text, tone = '') => h('span', { class: `badge ${tone}` }, text);

export const button = (text, onclick, attributes) => h('button', { type: 'button', onclick, ...attributes }, text);

export const note = (...text) => h('p', { class: 'muted' }, text);

export const field = (label, name, attributes) => h('label', null, label, h('input', { name, ...attributes }));

export const select = (label, name, options, chosen) =>
  h(
    'label',
    null,
    label,
    h(
      'select',
      { name },
      Object.entries(options).map(([value, text]) => h('option', { value, selected: value === chosen }, text)),
    ),
  );

/** A form whose fields go to a function instead of to the server. */
export const form = (submit, ...children) =>
  h(
    'form',
    {
      class: 'row',
      onsubmit: event => {
        event.preventDefault();
        submit(Object.fromEntries(new FormData(event.target)));
      },
    },
    children,
  );

/** Pairs of a name and a value; those with no value are left out. */
export const facts = pairs =>
  h(
    'dl',
    { class: 'facts' },
    pairs.filter(([, value]) => value != null).map(([name, value]) => h('div', null, h('dt', null, name), h('dd', null, value))),
  );

/** A column is { name, cell(row) }, and may have a class, a head of its own, or named: true to repeat its name on a phone. */
export const table = (columns, rows, rowKey) =>
  h(
    'table',
    { class: 'list' },
    h(
      'thead',
      null,
      h(
        'tr',
        null,
        columns.map(column => column.head ?? h('th', { scope: 'col', class: column.class }, column.name)),
      ),
    ),
    h(
      'tbody',
      null,
      rows.map(row =>
        h(
          'tr',
          { 'data-key': rowKey?.(row) },
          columns.map(column => h('td', { class: column.class, 'data-name': column.named && column.name }, column.cell(row))),
        ),
      ),
    ),
  );

export const pager = (offset, size, total, go) =>
  total > size &&
  h(
    'p',
    { class: 'row' },
    button('Previous', () => go(Math.max(0, offset - size)), { disabled: offset === 0 }),
    button('Next', () => go(offset + size), { disabled: offset + size >= total }),
    h('span', { class: 'muted' }, `${Math.min(offset + 1, total)} to ${Math.min(offset + size, total)} of ${total}`),
  );
