// The lifelines: a row for each rank or group of ranks, to zoom into. Times here are in picoseconds.

const mostArrows = 1500;

// A row has exact `spans` up to `exactUntil`, and after that the `shares` of each bin.
function readLifelines({lanes, groups, group_size: groupSize, names}) {
  const single = lanes.map(lane => {
    const spans = [];
    let time = 0;
    for (let at = 0; at < lane.spans.length; at += 2) {
      const code = lane.spans[at + 1];
      spans.push({start: time, end: time += lane.spans[at], activity: code % 4, site: names[code >> 2]});
    }
    const regions = lane.regions.map(([label, depth, start, end]) => ({name: names[label], depth, start, end}));
    return {...lane, label: `${lane.rank}`, about: `rank ${lane.rank}`, spans, regions, exactUntil: time};
  });
  const grouped = groups.map((shares, group) => ({
    label: `${group * groupSize}`, about: ranksOf(group, groupSize), spans: [], regions: [], messages: [], exactUntil: 0, shares,
  }));
  return {single, grouped};
}

// For each pixel from `from` on, the share of each activity in it.
function sharesByPixel(row, from, perPixel, pixels, binWidth, end) {
  const columns = new Float32Array(4 * pixels);
  function add(start, stop, activity, share) {
    const left = Math.max((start - from) / perPixel, 0), right = Math.min((stop - from) / perPixel, pixels);
    for (let pixel = Math.floor(left); pixel < right && left < right; pixel++)
      columns[4 * pixel + activity] += share * (Math.min(right, pixel + 1) - Math.max(left, pixel));
  }
  for (const span of row.spans) add(span.start, span.end, span.activity, 1);
  row.shares?.forEach((list, activity) => list.forEach((share, bin) =>
    add(Math.max(bin * binWidth, row.exactUntil), Math.min((bin + 1) * binWidth, end), activity, share / 1000)));
  return columns;
}

// Stacks the activities in each pixel, and joins neighbours that look alike.
function drawRow(context, columns, left, top, height, paints) {
  const edges = new Float32Array(columns.length / 4);
  paints.forEach((paint, activity) => {
    context.fillStyle = paint;
    let start = 0, low = 0, high = 0;
    for (let pixel = 0; pixel <= edges.length; pixel++) {
      const inside = pixel < edges.length;
      const nextLow = inside ? Math.round(edges[pixel] * height) : -1;
      const nextHigh = inside ? Math.round((edges[pixel] += columns[4 * pixel + activity]) * height) : -1;
      if (nextLow === low && nextHigh === high) continue;
      if (high > low) context.fillRect(left + start, top + height - high, pixel - start, high - low);
      [start, low, high] = [pixel, nextLow, nextHigh];
    }
  });
}

function drawRegions(context, regions, place, top, area) {
  context.font = `10px ${Chart.defaults.font.family}`;
  context.textBaseline = 'middle';
  const [paint, ink] = [colour('region'), colour('card')];
  for (const region of regions.filter(one => one.depth === 0)) {
    const left = Math.max(place(region.start), area.left), width = Math.min(place(region.end), area.right) - left;
    if (width <= 0) continue;
    const named = area.strip >= 10 && width > context.measureText(region.name).width + 8;
    context.fillStyle = paint;
    context.fillRect(left, top, width > 3 ? width - 1 : width, area.strip - 1);
    context.fillStyle = ink;
    if (named) context.fillText(region.name, left + 4, top + area.strip / 2);
  }
}

function drawArrows(context, arrows) {
  context.strokeStyle = context.fillStyle = colour('ink');
  context.globalAlpha = arrows.length > 300 ? 0.4 : 0.8;
  context.lineWidth = arrows.length > 300 ? 0.6 : 1;
  for (const [x0, y0, x1, y1] of arrows) {
    const angle = Math.atan2(y1 - y0, x1 - x0);
    context.beginPath();
    context.moveTo(x0, y0);
    context.lineTo(x1, y1);
    context.stroke();
    context.beginPath();
    context.moveTo(x1, y1);
    for (const side of [-0.4, 0.4]) context.lineTo(x1 - 6 * Math.cos(angle + side), y1 - 6 * Math.sin(angle + side));
    context.fill();
  }
}

function describeMoment(row, time, binWidth) {
  const span = row.spans.find(one => one.start <= time && time < one.end);
  const regions = row.regions.filter(one => one.start <= time && time < one.end).map(one => one.name);
  const lines = [`${row.about} at ${duration(time / 1e12, 4)}`];
  if (regions.length) lines.push(`in ${regions.join(' › ')}`);
  if (span) {
    const where = span.activity === 0 ? 'before' : 'in';
    lines.push(`${titles[activities[span.activity]]} for ${duration((span.end - span.start) / 1e12)} ${where} ${span.site}`);
  } else {
    const shares = activities.map((key, activity) => [key, row.shares?.[activity][Math.floor(time / binWidth)]]);
    const found = shares.filter(([, share]) => share).map(([key, share]) => `${titles[key]} ${percent(share / 1000)}`);
    lines.push(found.join(', ') || 'Finished');
  }
  return lines.join('\n');
}

function lifelinesSection(recording, shownActivities) {
  const {single, grouped} = readLifelines(recording.lifelines);
  const end = data.predicted_seconds * 1e12, binWidth = recording.activity.bin_seconds * 1e12;
  const perUnit = 1e12 / unitFor(data.predicted_seconds).factor;
  const hasRegions = single.some(row => row.regions.length);
  const status = element('p', {className: 'status', id: 'lifelines-status'});
  const messages = element('input', {id: 'messages', type: 'checkbox', checked: true, onchange: () => chart.draw()});
  let rows = grouped.length ? grouped : single, chart, from = 0, to = end, selection = null;

  function zoom(start, stop) {
    const width = clamp(stop - start, Math.min(Math.max(1000, end * 1e-9), end), end);
    from = clamp((start + stop - width) / 2, 0, end - width);
    to = from + width;
    Object.assign(chart.options.scales.x, {min: from / perUnit, max: to / perUnit});
    chart.options.scales.y.max = rows.length - 0.5;
    chart.update();
  }
  const zoomBy = (factor, about = (from + to) / 2) => zoom(about - (about - from) * factor, about + (to - about) * factor);
  const move = share => zoom(from + share * (to - from), to + share * (to - from));

  function draw({ctx: context, chartArea: area, scales}) {
    const place = time => scales.x.getPixelForValue(time / perUnit);
    const pitch = area.height / rows.length, pixels = Math.max(Math.round(area.width), 1);
    const strip = hasRegions && rows === single ? (pitch >= 30 ? 12 : 3) : 0;
    const paints = activities.map(colour), places = new Map(rows.map((row, at) => [row.rank, at]));
    const middle = at => area.top + (at + 0.5) * pitch + strip / 2;
    const arrows = [];
    context.save();
    context.beginPath();
    context.rect(area.left, area.top, area.width, area.height);
    context.clip();
    rows.forEach((row, at) => {
      const top = Math.round(area.top + at * pitch), bottom = Math.round(area.top + (at + 1) * pitch);
      const isLastOfBlock = rows === single && at + 1 < rows.length && rows[at + 1].rank !== row.rank + 1;
      const height = bottom - top - strip - (isLastOfBlock ? 5 : pitch >= 20 ? 4 : 1);
      drawRow(context, sharesByPixel(row, from, (to - from) / pixels, pixels, binWidth, end), Math.round(area.left), top + strip, height, paints);
      if (strip) drawRegions(context, row.regions, place, top, {...area, strip});
      for (const [sender, sent, received] of messages.checked ? row.messages : [])
        if (received >= from && sent <= to) arrows.push([place(sent), middle(places.get(sender)), place(received), middle(at)]);
    });
    if (arrows.length <= mostArrows) drawArrows(context, arrows);
    if (selection) {
      context.globalAlpha = 0.25;
      context.fillStyle = colour('ink');
      context.fillRect(selection[0], area.top, selection[1] - selection[0], area.height);
    }
    context.restore();
    tell(arrows.length);
  }

  function tell(arrows) {
    const exactUntil = Math.min(...rows.filter(row => row.shares).map(row => row.exactUntil));
    const bins = `in bins of ${duration(binWidth / 1e12)}`;
    status.replaceChildren(...[
      rows === grouped && aggregated(`Aggregated: groups of ${counted(recording.lifelines.group_size, 'rank')}, ${bins}`),
      rows === single && grouped.length && aggregated(`${single.length} of ${counted(data.ranks, 'rank')}`),
      rows === single && exactUntil < to &&
        aggregated(`Aggregated ${bins} from ${duration(exactUntil / 1e12)} on; --trace has everything`),
      `Showing ${duration((to - from) / 1e12)}`,
      arrows > mostArrows ? `. Zoom in to see its ${counted(arrows, 'message')}.` : arrows ? `, with ${counted(arrows, 'message')}.` : '.',
    ].filter(Boolean));
  }

  function listen(made) {
    chart = made;
    const timeAt = x => chart.scales.x.getValueForPixel(x) * perUnit;
    explainOnHover(chart, (x, y) => describeMoment(rows[clamp(Math.round(y), 0, rows.length - 1)], x * perUnit, binWidth));
    Object.assign(chart.canvas, {
      onpointerdown(event) {
        selection = [event.offsetX, event.offsetX];
        chart.canvas.setPointerCapture(event.pointerId);
      },
      onpointermove(event) {
        if (!selection) return;
        selection[1] = event.offsetX;
        chart.draw();
      },
      onpointerup() {
        const [left, right] = (selection ?? [0, 0]).sort((a, b) => a - b);
        selection = null;
        if (right - left > 4) zoom(timeAt(left), timeAt(right)); else chart.draw();
      },
      onpointercancel() { selection = null; },
      ondblclick: () => zoom(0, end),
      onwheel(event) {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        zoomBy(Math.exp(clamp(event.deltaY, -50, 50) / 120), timeAt(event.offsetX));
      },
    });
  }

  const frame = plot(60 + clamp(36 * rows.length, 60, 520), {
    about: 'What each rank does over time', type: 'scatter', data: {datasets: []}, plugins: [{id: 'lifelines', afterDraw: draw}],
    options: {events: [], scales: {x: timeAxis(data.predicted_seconds), y: axis('Rank', {
      min: -0.5, max: rows.length - 0.5, reverse: true, grid: {display: false, drawBorder: false},
      afterBuildTicks(scale) {
        scale.ticks = rows.map((_, value) => ({value})).filter(({value}) => rows.length <= 32 || value % 4 === 0);
      },
      ticks: {autoSkip: false, callback: value => rows[value]?.label},
    })}},
  }, listen);
  frame.classList.add('zoomable');

  return section('lifelines', 'Lifelines',
    note('Drag across a stretch to zoom into it, or turn the wheel with Ctrl held. Point at a row to see the call.'),
    box('controls',
      grouped.length > 0 && choice('rows', 'Rows', ['All ranks, in groups', 'Single ranks, with messages'], chosen => {
        rows = chosen ? single : grouped;
        zoom(from, to);
      }),
      button('zoom-in', 'Zoom in', () => zoomBy(1 / 3)), button('zoom-out', 'Zoom out', () => zoomBy(3)),
      button('earlier', '‹ Earlier', () => move(-0.5)), button('later', 'Later ›', () => move(0.5)),
      button('whole', 'Whole run', () => zoom(0, end)), element('label', {}, messages, ' Messages'),
      legend([...shownActivities, ...hasRegions ? ['region'] : []])),
    frame, status);
}
