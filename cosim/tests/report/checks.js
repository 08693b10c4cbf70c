'use strict';
// Runs at the end of each report that report_browser_test.c makes, and uses it as a reader would.

const MILLISECOND = 1e9, MICROSECOND = 1e6;

function expect(condition, what) {
  if (!condition) throw new Error(what);
}

const expectNear = (actual, wanted, tolerance, what) =>
  expect(Math.abs(actual - wanted) <= tolerance, `${what}: ${actual} is not ${wanted}`);
const expectText = (node, part) => expect(node.textContent.includes(part), `no "${part}" in "${node.textContent}"`);
const row = name => timeline.rows.find(each => each.box.querySelector('b').textContent === name);
const button = text => [...document.querySelectorAll('button')].find(each => each.textContent === text);

function send(Kind, type, x, more = {}) {
  const clientX = timeline.surface.getBoundingClientRect().left + x;
  timeline.surface.dispatchEvent(new Kind(type, { clientX, bubbles: true, cancelable: true, ...more }));
}

function drag(from, to, more) {
  for (const [type, x] of [['pointerdown', from], ['pointermove', to], ['pointerup', to]]) send(PointerEvent, type, x, more);
}

function pointAt(name, time) {
  send(PointerEvent, 'pointermove', xOf(timeline.view, time), { clientY: row(name).box.getBoundingClientRect().top + 9 });
  return row(name).reading;
}

// Where a row's canvas has strong colour at a share of its height, as times.
function inkedTimes(name, share) {
  const canvas = row(name).plot.querySelector('canvas'), margin = canvas.width - timeline.view.width;
  const { data } = canvas.getContext('2d').getImageData(margin, canvas.height * share, timeline.view.width, 1);
  return [...Array(timeline.view.width).keys()].filter(x => data[4 * x + 3] > 200).map(x => timeOf(timeline.view, x + 0.5));
}

function checkZoom() {
  const { view } = timeline, pixel = 500 * MILLISECOND / view.width;
  drag(200, 400);
  expectNear(view.from, 200 * pixel, pixel, 'start after a drag');
  expectNear(view.to, 400 * pixel, pixel, 'end after a drag');
  expectNear(row('trapezoid').graph.xAxisRange()[0], view.from, 1, 'start of the trace');
  const key = row('osd'), left = key.plot.querySelector('canvas').getBoundingClientRect().left;
  expectNear(left + key.graph.toDomXCoord(200 * MILLISECOND),
    row('SCL').canvas.getBoundingClientRect().left + xOf(view, 200 * MILLISECOND), 1, 'traces and lanes share an axis');
  drag(view.width, view.width / 2, { shiftKey: true });
  expectNear(view.from, 300 * pixel, pixel, 'start after panning');
  send(WheelEvent, 'wheel', 0, { ctrlKey: true, deltaY: -100 });
  expect(timeline.span < 150 * pixel, 'the wheel zooms');
  send(MouseEvent, 'dblclick', 0);
  expectNear(timeline.span, 500 * MILLISECOND, 0, 'span after a double click');
  button('+').click();
  expectNear(view.from, 125 * MILLISECOND, 1, 'start after +');
  document.querySelector('#ddc a.moment').click();
  expect(view.from < 100 * MILLISECOND && view.to < 120 * MILLISECOND, 'a link zooms to its request');
}

// VESA 640x480: 800 pixels of 25.175 MHz to a line, of which H is low from 656 to 752.
function checkEdges() {
  const dot = 1e12 / 25.175e6, start = 10000 * 800 * dot;
  timeline.follow(`#view=${start / 1e12},${(start + 1600 * dot) / 1e12}`);
  const edges = inkedTimes('HSYNCI', 0.5).map(time => (time - start) / dot);
  expect(edges.length === 4, `edges at ${edges}`);
  [656, 752, 1456, 1552].forEach((wanted, i) => expectNear(edges[i], wanted, 2, 'an edge of H'));
  expectText(pointAt('HSYNCI', start + 700 * dot), 'low 3.813 µs');
}

const CHECKS = {
  markup() {
    const text = '<' + '/script><img src=x>&amp;<' + '!--';
    expect(document.title === text, 'the title');
    for (const place of ['h1', '.cards h3']) expectText(document.querySelector(place), text);
    expectText(document.querySelector('.kicker'), '<img src=x>');
    for (const place of ['#board', '.ladder table', '.ladder svg']) expectText(document.querySelector(place), '<img>');
    pointAt('keys', 30 * MILLISECOND);
    expectText(byId('tip'), '<img>');
    pointAt('events', 0);
    expectText(byId('tip'), '<img src=x>.csv');
  },

  board() {
    expectText(pointAt('osd', 225 * MILLISECOND), (5 * 18 / 28).toFixed(3)); // 18k below 10k
    for (const [time, words] of [[400, 'reset by the pin'], [499.9, 'supply-range']]) {
      pointAt('alarms', time * MILLISECOND);
      expectText(byId('tip'), words);
    }
    expectText(byId('sync'), 'power on, not muted');
    expectText(byId('ddc'), '00 ff ff ff ff ff ff 00');
    expectText(byId('ddc'), 'checksum right');
    // Nine clocks a byte for two addresses, an offset and 128 bytes; one each for repeated START and STOP.
    expectNear(row('SCL').lane.between(90 * MILLISECOND, 150 * MILLISECOND).edges, 2 * (9 * 131 + 2), 0, 'edges of SCL');
    expect(!row('trapezoid').box.hidden, 'a filter that moves is shown');
    checkZoom();
    checkEdges();
    expect(row('rotation').box.hidden, 'a quiet filter is hidden');
    button('rotation').click();
    expect(!row('rotation').box.hidden && row('rotation').graph, 'and can be shown');
  },

  long() {
    const peaks = inkedTimes('AD1', 0.2);
    expect(peaks.length > 0, 'the spike is drawn');
    peaks.forEach(time => expectNear(time, 30 * SECOND, 0.5 * SECOND, 'the time of the spike'));
    const { graph, plot } = row('AD1'), canvasTop = plot.querySelector('canvas').getBoundingClientRect().top;
    for (const label of plot.querySelectorAll('.dygraph-axis-label')) {
      const { top, height } = label.getBoundingClientRect();
      expectNear(top + height / 2 - canvasTop, graph.toDomYCoord(parseFloat(label.textContent)), 1.5, label.textContent);
    }
    expectText(pointAt('AD1', 30.0005 * SECOND), '1 to 4 V');
    const { lane } = row('HSYNCI'), hz = 78.75e6 / 1312, middle = lane.between(1.5 * SECOND, 2.5 * SECOND);
    expect(!middle.exact, 'far from events there is only density');
    expectNear(middle.edges, 2 * hz, 10, 'edges in a second');
    expectNear(middle.share, 96 / 1312, 0.005, 'the high share');
    expectText(pointAt('HSYNCI', 2 * SECOND), '≈ 60 kHz');
    expect(lane.between(3.99 * SECOND, 4.01 * SECOND).exact, 'edges near an event are kept');
    expect(row('VSYNCI').lane.between(0, 150 * SECOND).exact, 'a slow lane stays whole');
  },

  replay() {
    expectText(document.querySelector('h1'), '<img src=x>.sr');
    expectText(byId('verdict'), 'Lost sync');
    for (const words of ['640x480@60', 'What upset the firmware', 'missing V']) expectText(byId('sync'), words);
    // The tape has looped by then. The mark must be where the lane lacks its pulse.
    const [{ from }] = row('odd pulses').spans, { lane } = row('VSYNCI'), frame = SECOND / 59.94;
    expect(from > 450 * MILLISECOND, 'the lead-in comes first');
    expectNear(lane.between(from - frame / 2, from + frame / 2).edges, 0, 0, 'edges at the mark');
    expectNear(lane.between(from + frame - 20 * MICROSECOND, from + frame + 20 * MICROSECOND).edges, 1, 0, 'a frame later');
  },

  bare() {
    expectText(byId('verdict'), 'Passed');
    expect(byId('timeline').hidden, 'an empty timeline is left out');
  },
};

function check(name) {
  CHECKS[name]();
  expect(document.images.length === 0 && document.scripts.length === 6, 'text became markup');
  expect(document.documentElement.scrollWidth <= innerWidth, 'the page is too wide');
  expect(performance.getEntriesByType('resource').length === 0, 'it loaded another file');
  console.log(`${name} passed`);
}
