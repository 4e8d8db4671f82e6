// The report on one run.

const predicted = data.predicted_seconds;
const ofRun = seconds => percent(seconds / predicted);
const inCall = ({seconds}) => seconds.overhead + seconds.waiting + seconds.polling;
const timeColumn = (title, key) => ({title, key, cell: row => key(row) ? duration(key(row)) : '–'});
const rankColumn = (title, held) => ({
  title, key: row => held(row).seconds, cell: row => held(row).seconds ? `${duration(held(row).seconds)} on rank ${held(row).rank}` : '–',
});

function tiles(seconds, keys) {
  const all = sum(Object.values(seconds));
  return box('tiles',
    tile(duration(predicted, 4), 'predicted time'),
    tile(counted(data.ranks, 'rank'), data.machine?.name ? `of ${data.machine.name}` : ''),
    keys.map(key => tile(percent(seconds[key] / all), [swatch(key), titles[key]])),
    data.messages !== undefined && tile(whole(data.messages), `messages, ${size(data.bytes)}`));
}

function pathSection(path) {
  const parts = Object.entries(path.picoseconds).filter(([key, time]) => time || key !== 'file_system');
  const leaders = [
    ...path.sites.map(site => ({...site, what: [site.computing ? 'Computing before ' : 'In ', name(site.name)]})),
    ...path.ranks.map(rank => ({...rank, computing: true, what: `Computing on rank ${rank.rank}`})),
  ].filter(leader => leader.seconds >= predicted / 200).sort((a, b) => b.seconds - a.seconds);
  return section('path', 'Critical path',
    note('The chain of computations and messages that decides the predicted time: only shortening it shortens the run. ' +
      `It has ${counted(path.messages, 'message')} and ends on rank ${path.last_rank}.`),
    bar(Object.fromEntries(parts), predicted * 1e12, 'large'),
    box('columns',
      table([
        {title: 'Part', text: true, cell: ([key]) => [swatch(key), titles[key]]},
        {title: 'Time', cell: ([, time]) => duration(time / 1e12, 4)},
        {title: 'Share', cell: ([, time]) => ofRun(time / 1e12)},
      ], parts),
      table([
        {title: 'Largest places and ranks on it', text: true, cell: leader => leader.what},
        {title: 'At least', cell: leader => ofRun(leader.seconds)},
      ], leaders.slice(0, parts.length))));
}

function ranksSection(ranks, keys) {
  const unit = unitFor(predicted), groupSize = ranks.group_size, inUnit = list => list.map(seconds => seconds * unit.factor);
  const datasets = keys.map(key => ({
    label: titles[key], data: inUnit(ranks[key]), backgroundColor: colour(key), order: 1,
    categoryPercentage: 1, barPercentage: ranks.computing.length > 40 ? 1.02 : 0.85,
  }));
  const peak = 'Most computing in the group';
  if (groupSize > 1) {
    datasets.push({type: 'line', label: peak, data: inUnit(ranks.most_computing), stack: 'peak', stepped: 'middle',
      borderColor: colour('ink'), backgroundColor: colour('ink'), borderWidth: 1, pointRadius: 0});
  }
  return section('ranks', 'Time by rank',
    note(groupSize > 1 && aggregated(`Aggregated: means of ${counted(groupSize, 'rank')}`),
      `Rank ${ranks.busiest.rank} computes longest, for ${duration(ranks.busiest.seconds)}; the median is ${duration(ranks.median_computing_seconds)}.`),
    legend([...keys, ...groupSize > 1 ? [[colour('ink'), peak]] : []]),
    plot(240, {
      about: 'Time by rank', type: 'bar', data: {labels: ranks.computing.map((_, group) => group * groupSize), datasets},
      options: {
        scales: {
          x: axis('Rank', {type: 'category', stacked: true, grid: {display: false}, ticks: {maxRotation: 0, maxTicksLimit: 8}}),
          y: axis(`Time (${unit.name})`, {stacked: true, min: 0, max: predicted * unit.factor, ticks: {includeBounds: false}}),
        },
        plugins: {tooltip: {callbacks: {
          title: ([{dataIndex}]) => ranksOf(dataIndex, groupSize),
          label: ({dataset, raw}) => `${dataset.label}: ${duration(raw / unit.factor)}`,
        }}},
      },
    }));
}

function busySection(activity, keys) {
  return section('busy', 'Busy ranks over time',
    note(`How many ranks do what, in the mean over bins of ${duration(activity.bin_seconds)}. The rest have finished.`),
    legend(keys),
    plot(240, {
      about: 'Busy ranks over time', type: 'line',
      data: {datasets: keys.map((key, layer) => ({
        label: titles[key], data: steps(activity[key], activity.bin_seconds, predicted), backgroundColor: colour(key),
        fill: layer ? '-1' : 'origin', stepped: true, pointRadius: 0, borderWidth: 0,
      }))},
      options: {
        scales: {x: timeAxis(predicted), y: axis('Ranks', {stacked: true, min: 0, max: data.ranks, ticks: {precision: 0, includeBounds: false}})},
        plugins: {tooltip: {callbacks: {title: ([{raw}]) => `at ${duration(raw.x / unitFor(predicted).factor)}`}}},
      },
    }));
}

function sitesSection(allSites, keys) {
  const sites = allSites.filter(site => inCall(site) || site.messages), costliest = most(sites.map(inCall));
  const hasLines = allSites.some(site => /:\d+$/.test(site.name));
  const optional = (title, key) => sites.some(site => site[key]) ? [timeColumn(title, site => site[key])] : [];
  return sites.length > 0 && section('sites', 'MPI call sites',
    note('Times are means over all ranks. A wait for a late partner is the part before that rank had done its share.',
      !hasLines && ' Compile with -g to see files and lines.'),
    legend(keys.slice(1)),
    table([
      {title: 'Call', text: true, cell: site => name(site.name)},
      {title: '', cell: site => bar({...site.seconds, computing: 0}, costliest)},
      {title: 'Of the run', key: inCall, cell: site => ofRun(inCall(site))},
      timeColumn('Overhead', site => site.seconds.overhead),
      timeColumn(keys.includes('polling') ? 'Waiting or polling' : 'Waiting', site => site.seconds.waiting + site.seconds.polling),
      ...optional('for late senders', 'late_sender_seconds'), ...optional('for late receivers', 'late_receiver_seconds'),
      ...optional('for files', 'file_system_seconds'),
      rankColumn('Most', site => site.most_in_call),
      {title: 'Messages sent', key: site => site.messages, cell: site => whole(site.messages)},
      {title: 'Bytes sent', key: site => site.bytes, cell: site => size(site.bytes)},
    ], sites));
}

function functionsSection({samples, hottest}, sites) {
  const stretches = sites.filter(site => site.seconds.computing).sort((a, b) => b.seconds.computing - a.seconds.computing);
  const fewest = 100;
  return section('functions', 'Where the program computes',
    heading('Functions'),
    note(`From ${counted(samples, 'sample')} of the ranks’ CPU time on the machine that simulated them, so it varies from run to run.`,
      samples < fewest && ' That is too few to trust; a longer run has more.'),
    samples > 0 && table([
      {title: 'Function', text: true, cell: row => name(row.name || '(no symbol)')},
      {title: '', cell: row => bar({computing: row.samples}, hottest[0].samples)},
      {title: 'Share', cell: row => percent(row.samples / samples)},
      {title: 'Hottest line', text: true, cell: row => name(row.hottest_line)},
      {title: 'In', text: true, cell: row => name(row.module)},
    ], hottest, 8),
    heading('Stretches between calls'),
    note('The simulated time of the computation that leads up to each call, exactly.'),
    table([
      {title: 'Computation before', text: true, cell: site => name(site.name)},
      {title: 'Called from', text: true, cell: site => name(site.function)},
      {title: '', cell: site => bar({computing: site.seconds.computing}, stretches[0].seconds.computing)},
      {title: 'Of the run', key: site => site.seconds.computing, cell: site => ofRun(site.seconds.computing)},
      timeColumn('Mean', site => site.seconds.computing),
      rankColumn('Most', site => site.most_computing),
    ], stretches, 6));
}

function regionsSection({regions, unpaired_regions: unpaired}, keys) {
  const inside = region => sum(Object.values(region.seconds));
  return (regions.length > 0 || unpaired > 0) && section('regions', 'Regions',
    note('Times are means over all ranks, and include the regions inside.',
      unpaired > 0 && ` Beginnings and ends that had no partner: ${whole(unpaired)}.`),
    legend(keys),
    table([
      {title: 'Region', text: true, cell: region => name(region.name)},
      {title: '', cell: region => bar(region.seconds, inside(regions[0]))},
      {title: 'Of the run', key: inside, cell: region => ofRun(inside(region))},
      ...keys.map(key => timeColumn(titles[key], region => region.seconds[key])),
      rankColumn('Most', region => region.most),
      {title: 'Visits', key: region => region.visits, cell: region => whole(region.visits)},
    ], regions));
}

function countersSection(counters) {
  if (!counters.length) return null;
  const plotted = counters.filter(counter => counter.ranges.length), {factor} = unitFor(predicted);
  const figure = key => counter => counter[key]?.toLocaleString('en-US', {
    maximumSignificantDigits: 6, notation: counter[key] && Math.abs(Math.log10(Math.abs(counter[key]))) > 6 ? 'scientific' : 'standard',
  }) ?? '–';
  const datasets = counter => ['Least', 'Most'].map((label, side) => ({
    label, borderColor: colour('region'), backgroundColor: `${colour('region')}44`, borderWidth: 1.5, pointRadius: 1.5, fill: side ? '-1' : false,
    data: counter.ranges.flatMap((range, bin) => range ? [{x: Math.min((bin + 0.5) * counter.bin_seconds, predicted) * factor, y: range[side]}] : []),
  }));
  let chart;
  return section('counters', 'Counters',
    note('The band runs from the least to the greatest value that any rank gave at the time.'),
    box('columns',
      table([
        {title: 'Counter', text: true, cell: counter => name(counter.name)},
        {title: 'Values', cell: counter => whole(counter.values)},
        {title: 'Least', cell: figure('least')}, {title: 'Mean', cell: figure('mean')}, {title: 'Most', cell: figure('most')},
      ], counters, 8),
      box('', box('controls', choice('counter', 'Counter', plotted.map(counter => counter.name), chosen => {
        chart.data.datasets = datasets(plotted[chosen]);
        chart.update();
      })), plot(200, {
        about: 'A counter over time', type: 'line', data: {datasets: datasets(plotted[0])},
        options: {scales: {x: timeAxis(predicted), y: axis('')}},
      }, made => { chart = made; }))));
}

function runSection() {
  const shortcuts = [data.memory_folded && 'Memory was folded.', data.computation_skipped && 'Computation was skipped.'];
  return section('run', 'This run',
    note([`LAPSE ${data.version}, ${data.clock} clock, exit status ${data.exit_status}.`, ...shortcuts].filter(Boolean).join(' ')),
    element('details', {}, element('summary', {}, 'The machine'), element('pre', {}, JSON.stringify(data.machine, null, 2))));
}

function withoutRecording() {
  const seconds = {computing: data.computing_seconds, overhead: data.mpi_seconds, waiting: data.waiting_seconds};
  const keys = Object.keys(seconds);
  return [tiles(seconds, keys),
    predicted > 0 && section('unrecorded', 'The mean rank',
      legend(keys), bar(seconds, predicted, 'large'),
      note('For the critical path, the lifelines, the call sites and the links, run the program again with ',
        name('lapse-run --report FILE.html'), ', or add ', name('--record'), ' to ', name('--json'), '.')),
    runSection()];
}

show(() => {
  const {recording} = data;
  if (!recording || !predicted) return withoutRecording();
  const keys = activities.filter(key => key !== 'polling' || recording.ranks.seconds.polling);
  const hasMessages = recording.sizes.length > 0;
  const body = [
    pathSection(recording.critical_path),
    box('columns', ranksSection(recording.ranks, keys), busySection(recording.activity, keys)),
    lifelinesSection(recording, keys),
    sitesSection(recording.sites, keys), regionsSection(recording, keys), countersSection(recording.counters),
    hasMessages && box('columns', matrixSection(recording.matrix), sizesSection(recording.sizes)),
    hasMessages && linksSection(recording.links),
    functionsSection(recording.functions, recording.sites), runSection(),
  ].filter(Boolean);
  const links = body.flatMap(part => [...part.querySelectorAll('h2')])
    .map(title => element('a', {href: `#${title.parentNode.id}`}, title.textContent));
  return [tiles(recording.ranks.seconds, keys), element('nav', {}, links), ...body];
});
