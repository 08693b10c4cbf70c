'use strict';
// The rows of the timeline. Each can `draw(view)`, and `read(view, time)` gives the words beside it;
// `time` is null while nothing is pointed at. A view is {from, to, width}.

const AXIS_WIDTH = 52; // between a row's name and its plot; style.css has it as --axis
const HIDDEN_HEM = 20; // below a trace: dygraphs moves labels that are this near its bottom off their lines

function element(tag, parent, className = '', text = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const toneColour = tone => colour({ plain: 'link', idle: 'faint' }[tone] ?? tone);
const xOf = (view, time) => (time - view.from) / (view.to - view.from) * view.width;
const timeOf = (view, x) => view.from + x / view.width * (view.to - view.from);

// In the prefix that suits `size`, down to the digit of `resolution`.
function quantity(value, unit, resolution = Math.abs(value) / 1000, size = Math.abs(value)) {
  const power = size > 0 ? clamp(Math.floor(Math.log10(size) / 3 + 1e-9), -4, unit === 'Hz' ? 3 : 0) : 0;
  const digits = clamp(Math.ceil(3 * power - Math.log10(resolution || 1) - 1e-9), 0, 12);
  return `${Number((value / 1000 ** power).toFixed(digits))} ${['p', 'n', 'µ', 'm', '', 'k', 'M', 'G'][power + 4]}${unit}`;
}

const timeText = (time, resolution = Math.max(1, time / 1000)) => quantity(time / SECOND, 's', resolution / SECOND);

function roundStep(least) {
  const unit = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find(factor => factor * unit >= least) * unit;
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

const timeStep = view => roundStep(Math.max(1, (view.to - view.from) * 76 / view.width));

function clearCanvas(canvas, width, height) {
  Object.assign(canvas, { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `11.5px ${getComputedStyle(document.body).fontFamily}`;
  pen.textBaseline = 'middle';
  return pen;
}

function fill(pen, style, alpha, x, y, width, height) {
  Object.assign(pen, { fillStyle: style, globalAlpha: alpha });
  pen.fillRect(x, y, width, height);
  pen.globalAlpha = 1;
}

function writeFitting(pen, text, style, x, y, room) {
  if (room < 16) return;
  let shown = text;
  for (let length = Math.min(text.length, room / 3); pen.measureText(shown).width > room; length--) {
    if (length < 3) return;
    shown = `${text.slice(0, length - 1).trimEnd()}…`;
  }
  pen.fillStyle = style;
  pen.fillText(shown, x, y);
}

class Row {
  constructor(parent, kind, name, hue = '') {
    this.hue = hue;
    this.box = element('div', parent, `row ${kind}`);
    const label = element('div', this.box, 'label');
    element('b', label, hue, name).title = name;
    this.reading = element('span', label);
    this.plot = element('div', this.box, 'plot');
  }

  clear(view) {
    this.canvas ??= element('canvas', this.plot);
    return clearCanvas(this.canvas, view.width, this.plot.clientHeight);
  }

  read() { return ''; }

  spansAt() { return []; }
}

// Far into a run, the ticks count from a round moment, which stands beside them.
class AxisRow extends Row {
  constructor(parent) { super(parent, 'axis', ''); }

  origin(view) {
    const unit = 10 ** Math.ceil(Math.log10(view.to - view.from));
    return view.to / timeStep(view) > 5000 ? Math.floor(view.from / unit) * unit : 0;
  }

  draw(view) {
    const pen = this.clear(view), step = timeStep(view), origin = this.origin(view);
    let free = 0;
    pen.fillStyle = colour('faint');
    for (const time of multiples(step, view.from, view.to)) {
      const text = (origin ? '+' : '') + quantity((time - origin) / SECOND, 's', step / SECOND, (view.to - origin) / SECOND);
      const width = pen.measureText(text).width, left = clamp(xOf(view, time) - width / 2, 0, view.width - width);
      if (left < free) continue;
      pen.fillText(text, left, 11);
      free = left + width + 8;
    }
  }

  read(view, time) {
    if (time !== null) return timeText(time, Math.max(1, (view.to - view.from) / view.width));
    return this.origin(view) ? timeText(this.origin(view), 1) : '';
  }
}

class BandRow extends Row {
  constructor(parent, name, spans) {
    super(parent, 'band', name);
    this.spans = spans.map(([from, to, tone, text]) => ({ from, to, tone, text })).sort((a, b) => a.from - b.from);
  }

  inView(view) { return this.spans.filter(span => span.to >= view.from && span.from <= view.to); }

  spansAt(view, time) {
    const reach = timeOf(view, 5) - view.from;
    return this.inView({ from: time - reach, to: time + reach });
  }

  draw(view) {
    const pen = this.clear(view), spans = this.inView(view), ink = colour('ink');
    spans.forEach((span, i) => {
      const left = Math.max(0, xOf(view, span.from)), right = Math.min(view.width, xOf(view, span.to));
      const next = i + 1 < spans.length ? xOf(view, spans[i + 1].from) : view.width;
      const tone = toneColour(span.tone), isNarrow = right - left < 50;
      fill(pen, tone, 0.2, left, 3, right - left, 18);
      if (span.from >= view.from) fill(pen, tone, 1, Math.min(left, view.width - 2), 3, 2, 18);
      const start = (isNarrow && next > right + 30 ? right : left) + 6;
      writeFitting(pen, span.text, span.tone === 'warn' || span.tone === 'bad' ? tone : ink, start, 12.5,
        (isNarrow ? next : Math.min(next, right)) - start - 3);
    });
  }
}

class LaneRow extends Row {
  constructor(parent, packed, hue, end) {
    super(parent, 'lane', packed.name, hue);
    this.unpack = () => new Lane(packed, end);
  }

  get lane() { return this.unpacked ??= this.unpack(); }

  // Column by column: a level, an edge, a shade where edges crowd, or hatching in a gap.
  draw(view) {
    const pen = this.clear(view), hue = colour(this.hue), top = 5, height = 16;
    const columns = Array.from({ length: view.width }, (_, x) => this.lane.between(timeOf(view, x), timeOf(view, x + 1)));
    columns.forEach(({ edges, share, exact }, x) => {
      if (!exact) {
        fill(pen, hue, 0.16, x, top + height * (1 - share), 1, height * share);
        for (let y = 5 - x % 6; y < height && edges > 0; y += 6) fill(pen, hue, 0.75, x, top + y, 1, 1.5);
        return;
      }
      const hasEdges = offset => columns[x + offset]?.edges !== 0;
      const isCrowded = edges > 0.5 && [-1, -2].some(hasEdges) && [1, 2].some(hasEdges);
      if (edges > 0.5) fill(pen, hue, isCrowded ? 0.25 + 0.3 * share : 1, x, top, 1, height);
      else if (share > 0.5) fill(pen, hue, 0.11, x, top, 1, height);
      if (isCrowded || share > 0.5) fill(pen, hue, 1, x, top, 1, 1);
      if (isCrowded || share <= 0.5) fill(pen, hue, 1, x, top + height - 1, 1, 1);
    });
  }

  read(view, time) {
    if (time === null) {
      const { edges, exact } = this.lane.between(view.from, view.to), count = Math.round(edges);
      return `${exact ? '' : '≈ '}${count.toLocaleString('en')} edge${count === 1 ? '' : 's'}`;
    }
    const pulse = this.lane.pulseAt(time);
    if (pulse) return (pulse.level ? 'high' : 'low') + (pulse.length ? ` ${timeText(pulse.length)}` : '');
    const start = Math.floor(time / this.lane.bucket) * this.lane.bucket;
    const edges = this.lane.densityUntil(start + this.lane.bucket).edges - this.lane.densityUntil(start).edges;
    const hz = edges / 2 / this.lane.bucket * SECOND;
    return `≈ ${quantity(hz, 'Hz', hz / 100)}`;
  }
}

// dygraphs scales the volts and draws their axis. It is only ever given one envelope point a pixel.
class TraceRow extends Row {
  constructor(parent, packed, hue) {
    super(parent, 'trace', packed.name, hue);
    this.trace = new Trace(packed);
  }

  drawEnvelope({ seriesIndex, allSeriesPoints: [lows, highs], drawingContext: pen }) {
    if (seriesIndex !== 0) return;
    const outline = points => {
      pen.beginPath();
      for (const point of points) pen.lineTo(point.canvasx, point.canvasy);
    };
    const hue = colour(this.hue);
    Object.assign(pen, { fillStyle: hue, strokeStyle: hue, lineWidth: 1.4, lineJoin: 'round', globalAlpha: 0.35 });
    outline([...highs, ...[...lows].reverse()]);
    pen.fill();
    pen.globalAlpha = 1;
    for (const edge of [lows, highs]) {
      outline(edge);
      pen.stroke();
    }
  }

  draw(view) {
    const [low, high] = this.trace.extremes(...this.trace.frames(view.from, view.to));
    const span = Math.max(high - low, 40 * this.trace.level, 0.002), middle = (low + high) / 2;
    const top = middle + 0.64 * span, valueRange = [top - 1.28 * span * (1 + HIDDEN_HEM / this.plot.clientHeight), top];
    const step = roundStep(span * 19 / this.plot.clientHeight);
    const ticks = multiples(step, middle - 0.54 * span, middle + 0.54 * span)
      .map(v => ({ v, label: quantity(v, 'V', step, Math.max(0.001, Math.abs(middle) + span / 2)) }));
    const file = this.trace.envelope(view.from, view.to, view.width);
    const options = {
      dateWindow: [view.from, view.to], valueRange, gridLineColor: colour('rule'),
      axes: { x: { drawAxis: false, drawGrid: false, ticker: () => [] }, y: { axisLabelWidth: AXIS_WIDTH - 6, ticker: () => ticks } },
    };
    const size = [view.width + AXIS_WIDTH, this.plot.clientHeight + HIDDEN_HEM];
    this.graph ??= new Dygraph(element('div', this.plot), file, {
      ...options, width: size[0], height: size[1], labels: ['time', 'min', 'max'], legend: 'never', interactionModel: {},
      rightGap: 0, axisTickSize: 3, axisLineColor: 'transparent', axisLabelFontSize: 11, gridLineWidth: 1,
      plotter: event => this.drawEnvelope(event),
    });
    this.graph.updateOptions({ ...options, file });
    this.graph.resize(...size);
  }

  read(view, time) {
    const reach = (view.to - view.from) / view.width / 2;
    const frames = time === null ? this.trace.frames(view.from, view.to) : this.trace.frames(time - reach, time + reach);
    const [low, high] = this.trace.extremes(...frames);
    const resolution = 10 ** Math.ceil(Math.log10(Math.max(2 * this.trace.level, 1e-4)));
    const [a, b] = [low, high].map(volts => quantity(volts, 'V', resolution, 1));
    return a === b ? a : `${a.slice(0, -2)} to ${b}`;
  }
}
