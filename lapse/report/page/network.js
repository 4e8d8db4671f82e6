// The parts of a report that concern messages and links.

function matrixSection({group_size: groupSize, cells}) {
  const groups = Math.ceil(data.ranks / groupSize), scale = box('legend');
  const byPlace = new Map(cells.map(cell => [cell[0] * groups + cell[1], cell]));
  let measure = most(cells.map(cell => cell[3])) ? 3 : 2, chart;

  function draw({ctx: context, scales: {x, y}}) {
    const values = cells.map(cell => cell[measure]).filter(Boolean), text = measure === 3 ? size : whole;
    const high = most(values), low = Math.min(...values, high);
    const edge = (on, group) => Math.round(on.getPixelForValue(Math.min(group * groupSize, data.ranks) - 0.5));
    const paint = context.fillStyle = colour('accent');
    for (const cell of cells.filter(one => one[measure])) {
      const left = edge(x, cell[1]), top = edge(y, cell[0]);
      context.globalAlpha = high === low ? 1 : 0.2 + 0.8 * Math.log(cell[measure] / low) / Math.log(high / low);
      context.fillRect(left, top, edge(x, cell[1] + 1) - left, edge(y, cell[0] + 1) - top);
    }
    context.globalAlpha = 1;
    scale.replaceChildren(...high === low ? [painted('swatch', paint), text(high)]
      : [text(low), painted('ramp', `linear-gradient(to right, ${paint}33, ${paint})`), text(high)]);
  }

  const ranks = (title, more) => axis(title, {
    min: -0.5, max: data.ranks - 0.5, ticks: {precision: 0, includeBounds: false, maxTicksLimit: 9, maxRotation: 0}, ...more,
  });
  const measures = measure === 3 ? ['Bytes', 'Messages'] : ['Messages'];
  return section('matrix', 'Who sends to whom',
    note(groupSize > 1 && aggregated(`Aggregated: groups of ${counted(groupSize, 'rank')}`), 'Shades are on a logarithmic scale.'),
    box('controls', choice('measure', 'Measure', measures, chosen => { measure = 3 - chosen; chart.draw(); }), scale),
    plot(420, {
      about: 'The communication matrix', type: 'scatter', data: {datasets: []}, plugins: [{id: 'matrix', afterDraw: draw}],
      options: {events: [], scales: {x: ranks('Receiver'), y: ranks('Sender', {reverse: true})}},
    }, made => explainOnHover(chart = made, (x, y) => {
      const [to, from] = [x, y].map(rank => Math.floor((rank + 0.5) / groupSize)), cell = byPlace.get(from * groups + to);
      return `From ${ranksOf(from, groupSize)}\nto ${ranksOf(to, groupSize)}\n` +
        (cell ? `${counted(cell[2], 'message')}, ${size(cell[3])}` : 'nothing');
    })));
}

function sizesSection(sizes) {
  const classes = [];
  for (let least = sizes[0].least_bytes; least <= sizes.at(-1).least_bytes; least = least * 2 || 1)
    classes.push(sizes.find(one => one.least_bytes === least) ?? {least_bytes: least, messages: 0, bytes: 0});
  const binary = bytes => {
    const unit = bytes ? Math.floor(Math.log2(bytes) / 10) : 0;
    return `${bytes / 1024 ** unit} ${['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'][unit]}`;
  };
  const series = (key, paint) => ({
    key, backgroundColor: colour(paint), maxBarThickness: 40,
    data: classes.map(one => 100 * one[key] / (sum(sizes.map(each => each[key])) || 1)),
  });
  return section('sizes', 'Message sizes',
    note('Each class runs from its size to just below twice that. Collectives’ messages are included.'),
    legend([[colour('latency'), 'Messages'], [colour('accent'), 'Bytes']]),
    plot(428, {
      about: 'Messages by size', type: 'bar',
      data: {labels: classes.map(one => binary(one.least_bytes)), datasets: [series('messages', 'latency'), series('bytes', 'accent')]},
      options: {
        scales: {x: axis('', {type: 'category', grid: {display: false}}), y: axis('Share (%)', {min: 0})},
        plugins: {tooltip: {callbacks: {label: ({dataset, dataIndex: at}) =>
          dataset.key === 'bytes' ? size(classes[at].bytes) : counted(classes[at].messages, 'message')}}},
      },
    }));
}

function linksSection(links) {
  if (!links) {
    return section('links', 'Links', note(data.machine?.network?.model === 'packet' ? 'No message left its node.'
      : 'This machine’s network model has no queues. To see links, run with --set network.model=packet.'));
  }
  const end = data.predicted_seconds;
  const datasets = (series, factor) => [['busy', 'Busy', 'bandwidth'], ['queued', 'With a queue', 'contention']].map(([key, label, paint]) => ({
    label, data: steps(series[key].map(value => value * factor), series.bin_seconds, end), stepped: true, pointRadius: 0,
    borderColor: colour(paint), backgroundColor: `${colour(paint)}55`, borderWidth: key === 'busy' ? 1 : 1.5, fill: key === 'busy',
  }));
  const overTime = (about, sets, y, made) => plot(220, {
    about, type: 'line', data: {datasets: sets},
    options: {scales: {x: timeAxis(end), y}, plugins: {tooltip: {callbacks: {title: () => about}}}},
  }, made);
  const share = key => link => percent(Math.min(link[key] / end, 1));
  let chart;
  return section('links', 'Links',
    note(`${counted(links.used, 'link')} carried traffic, and were busy for ${percent(links.mean_busy_seconds / end)} of the run in the mean. ` +
      'Each direction counts as a link.'),
    box('columns',
      box('', box('controls', heading('All links'), legend([[colour('bandwidth'), 'Busy'], [colour('contention'), 'With a queue']])),
        overTime('Links in use', datasets(links.over_time, 1), axis('Links', {min: 0}))),
      box('', box('controls', heading('One link'), choice('link', 'Link', links.hottest.map(link => link.name), chosen => {
        chart.data.datasets = datasets(links.hottest[chosen].over_time, 100);
        chart.update();
      })), overTime('Share of the time (%)', datasets(links.hottest[0].over_time, 100), axis('Share of the time (%)', {min: 0, max: 100}),
        made => { chart = made; }))),
    table([
      {title: 'Hottest links', text: true, cell: link => name(link.name)},
      {title: '', cell: link => bar({bandwidth: link.busy_seconds}, end)},
      {title: 'Busy', cell: share('busy_seconds'), key: link => link.busy_seconds},
      {title: 'With a queue', cell: share('queued_seconds'), key: link => link.queued_seconds},
      {title: 'Longest wait', cell: link => duration(link.longest_wait_seconds), key: link => link.longest_wait_seconds},
      {title: 'Carried', cell: link => size(link.bytes), key: link => link.bytes},
    ], links.hottest, 5));
}
