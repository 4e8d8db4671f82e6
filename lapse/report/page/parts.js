// What pages are built from. Data only ever becomes text nodes, never markup.
'use strict';

const data = JSON.parse(document.getElementById('data').textContent);
const activities = ['computing', 'overhead', 'waiting', 'polling'];
const titles = {
  computing: 'Computing', overhead: 'MPI overhead', waiting: 'Waiting', polling: 'Polling', computation: 'Computation',
  latency: 'Latency', bandwidth: 'Bandwidth', contention: 'Contention', file_system: 'File system', region: 'Region',
};

const sum = values => values.reduce((a, b) => a + b, 0);
const most = values => values.reduce((a, b) => Math.max(a, b), 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const colour = name =>
  getComputedStyle(document.documentElement).getPropertyValue(name === 'computation' ? '--computing' : `--${name}`).trim();

// Quantities

function scaled(value, units, digits) {
  let unit = 0;
  for (; value >= 999.5 && unit + 1 < units.length; unit++) value /= 1000;
  return `${unit === 0 ? Math.round(value) : value >= 999.5 ? whole(value) : value.toPrecision(digits)} ${units[unit]}`;
}
const whole = value => Math.round(value).toLocaleString('en-US');
const duration = (seconds, digits = 3) => seconds ? scaled(seconds * 1e12, ['ps', 'ns', 'µs', 'ms', 's'], digits) : '0';
const size = bytes => scaled(bytes, ['B', 'kB', 'MB', 'GB', 'TB', 'PB'], 3);
const percent = share => Number.isFinite(share) ? `${(100 * share).toFixed(1)} %` : '–';
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

// The unit in which an axis shows times of up to so many seconds.
function unitFor(seconds) {
  const [name, factor] = [['s', 1], ['ms', 1e3], ['µs', 1e6]].find(([, each]) => seconds * each >= 1) ?? ['ns', 1e9];
  return {name, factor};
}

function ranksOf(group, groupSize) {
  const first = group * groupSize, last = Math.min(first + groupSize, data.ranks) - 1;
  return first === last ? `rank ${first}` : `ranks ${first} to ${last}`;
}

// Elements

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(child => child || child === 0));
  return made;
}
const box = (className, ...children) => element('div', {className}, ...children);
const name = text => element('span', {className: 'name'}, text);
const note = (...children) => element('p', {className: 'note'}, ...children);
const aggregated = text => element('span', {className: 'aggregated'}, text);
const heading = text => element('h3', {}, text);
const section = (id, title, ...children) => element('section', {id}, element('h2', {}, title), ...children);
const button = (id, text, onclick) => element('button', {id, type: 'button', onclick}, text);
const tile = (value, caption) => box('tile', element('b', {}, value), caption);

function choice(id, label, options, onchange) {
  const select = element('select', {id, ariaLabel: label}, options.map(option => element('option', {}, option)));
  select.onchange = () => onchange(select.selectedIndex);
  return select;
}

function painted(className, background, width) {
  const made = element('span', {className});
  Object.assign(made.style, {background, width});
  return made;
}
const swatch = key => painted('swatch', colour(key));
const legend = keys => box('legend', keys.map(key => {
  const [paint, text] = Array.isArray(key) ? key : [colour(key), titles[key]];
  return element('span', {}, painted('swatch', paint), text);
}));
// `parts` has an amount for each colour's name.
const bar = (parts, full, className = '') => box(`bar ${className}`,
  Object.entries(parts).map(([key, amount]) => painted('', colour(key), `${full ? 100 * amount / full : 0}%`)));

// A column has a `title` and a `cell`, and may have a `key` to sort by and be `text`.
function table(columns, rows, firstRows = 12) {
  let sorted = rows, shown = firstRows;
  const body = element('tbody');
  const more = element('button', {type: 'button', className: 'more', onclick: () => { shown += 200; fill(); }});
  function fill() {
    body.replaceChildren(...sorted.slice(0, shown).map(row => element('tr', {},
      columns.map(column => element('td', {className: column.text ? 'text' : ''}, column.cell(row))))));
    more.hidden = shown >= rows.length;
    more.textContent = `Show more of the ${whole(rows.length)}`;
  }
  const heads = columns.map(column => element('th', {className: column.text ? 'text' : ''},
    !column.key ? column.title : element('button', {type: 'button', title: 'Sort by this', onclick(event) {
      for (const head of heads) head.ariaSort = head === event.target.parentNode ? 'descending' : null;
      sorted = [...rows].sort((a, b) => column.key(b) - column.key(a));
      fill();
    }}, column.title)));
  fill();
  return box('scroll', element('table', {}, element('thead', {}, element('tr', {}, heads)), body), more);
}

// Charts

let charts = [], chartsToMake = [];

// Chart.js measures its place on the page, so it waits until that is there.
function plot(height, config, made = () => {}) {
  const canvas = element('canvas', {role: 'img', ariaLabel: config.about});
  const frame = box('plot', canvas);
  frame.style.height = `${height}px`;
  chartsToMake.push(() => {
    charts.push(new Chart(canvas, config));
    made(charts.at(-1));
  });
  return frame;
}

const axis = (title, more) =>
  ({type: 'linear', title: {display: Boolean(title), text: title}, grid: {color: colour('line'), borderColor: colour('line')}, ...more});

function timeAxis(end) {
  const unit = unitFor(end);
  return axis(`Simulated time (${unit.name})`,
    {min: 0, max: end * unit.factor, ticks: {includeBounds: false, maxRotation: 0, autoSkipPadding: 24}});
}

// One step for each bin, of which the last ends with the run.
function steps(values, binSeconds, end) {
  const {factor} = unitFor(end);
  return [...values, values.at(-1)].map((y, bin) => ({x: Math.min(bin * binSeconds, end) * factor, y}));
}

const tip = document.body.appendChild(element('div', {id: 'tip', hidden: true}));

// For what a chart draws by itself. `describe` gets the pointer's place on the chart's scales.
function explainOnHover(chart, describe) {
  chart.canvas.addEventListener('pointermove', event => {
    const {left, right, top, bottom} = chart.chartArea, {offsetX: x, offsetY: y} = event;
    const inside = x >= left && x < right && y >= top && y < bottom;
    tip.textContent = inside ? describe(chart.scales.x.getValueForPixel(x), chart.scales.y.getValueForPixel(y)) : '';
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight)}px`;
  });
  chart.canvas.addEventListener('pointerleave', () => { tip.hidden = true; });
}

// Builds the page from what `contents` returns, and again whenever the theme changes.
function show(contents) {
  const root = document.documentElement, main = document.querySelector('main');
  const system = matchMedia('(prefers-color-scheme: dark)');
  function build(dark) {
    const scrolled = scrollY;
    root.dataset.theme = dark ? 'dark' : 'light';
    for (const chart of charts.splice(0)) chart.destroy();
    Object.assign(Chart.defaults, {animation: false, maintainAspectRatio: false, color: colour('muted'), locale: 'en-US'});
    Object.assign(Chart.defaults.interaction, {mode: 'index', intersect: false});
    Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    Chart.defaults.plugins.legend.display = false;
    main.replaceChildren(...contents().filter(Boolean));
    for (const make of chartsToMake.splice(0)) make();
    scrollTo(0, scrolled);
  }
  system.onchange = () => build(system.matches);
  document.getElementById('theme').onclick = () => build(root.dataset.theme !== 'dark');
  build(system.matches);
}
