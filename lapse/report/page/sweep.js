// The page of a sweep.

const keys = Object.keys(data.keys);
const good = data.points.filter(point => point.error === null);
const paint = line => colour(['computing', 'waiting', 'latency', 'overhead', 'polling', 'bandwidth', 'contention', 'file_system'][line % 8]);
const describe = settings => keys.map(key => `${key}=${settings[key]}`).join(', ');

const curve = (label, points, line) => ({
  label, data: points, borderColor: paint(line), backgroundColor: paint(line), borderWidth: 2, pointRadius: 3.5,
  borderDash: [[], [8, 3], [2, 3]][Math.floor(line / 8) % 3], clip: 8,
});

function curves(about, datasets, x, y, text) {
  return plot(280, {
    about, type: 'line', data: {datasets},
    options: {
      scales: {x, y}, interaction: {mode: 'nearest'},
      plugins: {tooltip: {callbacks: {title: ([{dataset}]) => dataset.label, label: ({raw}) => text(raw)}}},
    },
  });
}

function scalingSection() {
  const lines = [...new Set(good.map(point => describe(point.settings)))];
  const datasets = value => lines.map((label, line) => curve(label,
    good.filter(point => describe(point.settings) === label).map(point => ({x: point.ranks, y: value(point)})), line));
  const ideal = points => ({...curve('Ideal', points, 0), borderColor: colour('muted'), borderWidth: 1, borderDash: [4, 4], pointRadius: 0});
  const ranks = () => axis('Ranks', {
    type: 'logarithmic', min: data.ranks[0], max: data.ranks.at(-1), ticks: {callback: whole, maxRotation: 0},
    afterBuildTicks(scale) { scale.ticks = data.ranks.map(value => ({value})); },
  });
  const oneTwoFive = value => /^[125]0*$/.test(String(Math.round(value * 1e6))) ? String(value) : null;
  const unit = unitFor(most(good.map(point => point.predicted_seconds))), base = good[0].ranks;
  const on = raw => ` on ${counted(raw.x, 'rank')}`, isWeak = data.scaling === 'weak';
  const speedup = isWeak ? 'Scaled speedup' : 'Speedup';
  return section('scaling', isWeak ? 'Weak scaling' : 'Strong scaling',
    note(isWeak ? 'The problem is taken to grow with the ranks, so the ideal is a constant time.'
      : 'The problem is taken to stay the same, so the ideal is half the time on twice the ranks.',
    ' Each line is measured against its own fewest ranks.'),
    legend([...keys.length ? lines.map((label, line) => [paint(line), label]) : [], [colour('muted'), 'Ideal']]),
    box('columns',
      box('', heading(speedup), curves(speedup, [...datasets(point => point.speedup), ideal(data.ranks.map(x => ({x, y: x / base})))],
        ranks(), axis('', {type: 'logarithmic', ticks: {callback: oneTwoFive}}), raw => raw.y.toFixed(2) + on(raw))),
      box('', heading('Efficiency'), curves('Efficiency', [...datasets(point => 100 * point.efficiency), ideal(data.ranks.map(x => ({x, y: 100})))],
        ranks(), axis('%', {min: 0}), raw => percent(raw.y / 100) + on(raw))),
      box('', heading('Predicted time'), curves('Predicted time', datasets(point => point.predicted_seconds * unit.factor),
        ranks(), axis(unit.name, {min: 0}), raw => duration(raw.y / unit.factor, 4) + on(raw))),
      box('', heading('Time not spent computing'), curves('Time not spent computing', datasets(point => 100 - 100 * point.computing_seconds / point.predicted_seconds),
        ranks(), axis('%', {min: 0}), raw => percent(raw.y / 100) + on(raw)))));
}

function sensitivitySection() {
  const plotOf = key => {
    const along = good.filter(point => keys.every(other => other === key || point.settings[other] === data.keys[other][0]));
    const datasets = data.ranks.map((ranks, line) => {
      const points = along.filter(point => point.ranks === ranks);
      return curve(counted(ranks, 'rank'), points.map(point => ({
        x: point.settings[key], y: point.predicted_seconds / points[0].predicted_seconds, seconds: point.predicted_seconds,
      })), line);
    });
    return box('', heading(key), curves(`Sensitivity to ${key}`, datasets, axis('', {type: 'category', labels: data.keys[key], offset: true}),
      axis('Relative time'), raw => `${raw.y.toFixed(3)} times, or ${duration(raw.seconds, 4)}, with ${raw.x}`));
  };
  return section('sensitivity', 'Sensitivity',
    note('The predicted time for each value of a key, relative to that for its first.', keys.length > 1 && ' The other keys have their first values.'),
    legend(data.ranks.map((ranks, line) => [paint(line), counted(ranks, 'rank')])), box('columns', keys.map(plotOf)));
}

function pointsSection() {
  const figure = (title, key, text) => ({title, key: point => point[key] ?? 0, cell: point => point[key] === null ? '–' : text(point[key])});
  const shares = point => ({computing: point.computing_seconds, overhead: point.mpi_seconds, waiting: point.waiting_seconds});
  const varies = data.points.some(point => String(point.command) !== String(data.command));
  return section('points', 'All points', legend(activities.slice(0, 3)), table([
    figure('Ranks', 'ranks', whole),
    ...keys.map(key => ({title: key, cell: point => name(point.settings[key])})),
    ...varies ? [{title: 'Arguments', text: true, cell: point => name(point.command.slice(1).join(' '))}] : [],
    figure('Predicted time', 'predicted_seconds', seconds => duration(seconds, 4)),
    figure('Speedup', 'speedup', value => value.toFixed(2)), figure('Efficiency', 'efficiency', percent),
    {title: 'The mean rank', text: true, cell: point => point.error === null ? bar(shares(point), point.predicted_seconds) : `Failed: ${point.error}`},
  ], data.points, 40));
}

show(() => {
  const fastest = good.reduce((best, point) => point.predicted_seconds < best.predicted_seconds ? point : best, good[0]);
  return [
    box('tiles',
      fastest && tile(duration(fastest.predicted_seconds, 4), `at best, on ${counted(fastest.ranks, 'rank')}`),
      tile(counted(data.points.length, 'point'), good.length === data.points.length ? 'none failed' : `${data.points.length - good.length} failed`),
      data.machine && tile(data.machine, 'machine')),
    good.length > 0 && data.ranks.length > 1 && scalingSection(),
    good.length > 0 && keys.length > 0 && sensitivitySection(),
    pointsSection(),
  ];
});
