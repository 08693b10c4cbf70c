'use strict';
// Puts the rows on one time axis, and lets the reader move along it.

const HUE_COUNT = 8, PICKED_TRACES = 3, MOMENT_BANDS = ['events', 'odd pulses', 'alarms'];
const byId = id => document.getElementById(id);

class Timeline {
  constructor(data) {
    this.end = Math.max(1, data.end);
    this.view = { from: 0, to: this.end, width: 1 };
    this.surface = byId('surface');
    this.addRows(data);
    if (data.picksTraces) this.showLiveliest();
    this.addNotes(data);
    byId('timeline').hidden = this.rows.length === 1;
    this.listenToPointer();
    this.listenToControls();
    if (!this.follow(location.hash)) this.draw();
  }

  addRows({ bands, traces, lanes }) {
    const parent = byId('rows');
    const band = name => bands[name].spans.length ? [new BandRow(parent, name, bands[name].spans)] : [];
    const axis = new AxisRow(parent), moments = MOMENT_BANDS.flatMap(band);
    this.marks = moments.flatMap(row => row.spans);
    this.rows = [
      axis, ...moments, ...['VGA', 'firmware', 'keys'].flatMap(band),
      ...traces.map((trace, i) => this.withSwitch(new TraceRow(parent, trace, `hue${i % HUE_COUNT}`), trace)),
      ...lanes.map(lane => this.withSwitch(new LaneRow(parent, lane, 'logic', this.end), lane)),
      ...['DDC', 'I²C'].flatMap(band),
    ];
  }

  withSwitch(row, { name, featured }) {
    const button = element('button', byId('switches'), row.hue, name);
    row.show = isShown => {
      row.box.hidden = !isShown;
      button.setAttribute('aria-pressed', isShown);
    };
    row.show(featured);
    button.onclick = () => {
      row.show(row.box.hidden);
      this.draw();
    };
    return row;
  }

  showLiveliest() {
    const hidden = this.rows.filter(row => row.trace && row.box.hidden);
    const ranked = hidden.map(row => [row, Math.round(row.trace.liveliness * 100)]).sort((a, b) => b[1] - a[1]);
    for (const [row] of ranked.slice(0, PICKED_TRACES)) row.show(true);
  }

  addNotes({ bands, traces, lanes, lacksSignals }) {
    const steps = [...new Set(traces.map(trace => timeText(trace.step)))];
    byId('limits').textContent = [
      steps.length && `Voltages are the minimum and maximum of every ${steps[0]}${steps[1] ? ` (${steps[1]} for those hidden at first)` : ''}.`,
      lanes.some(lane => lane.density) && 'Where a lane is hatched, only the density of its edges was kept.',
      lacksSignals && 'The board has more signals than a report holds.',
      ...Object.entries(bands).map(([name, { spans, total }]) =>
        total > spans.length && `The row “${name}” shows ${spans.length} of ${total}.`),
    ].filter(Boolean).join(' ');
  }

  get shownRows() { return this.rows.filter(row => !row.box.hidden); }

  get span() { return this.view.to - this.view.from; }

  zoom(from, to) {
    const span = clamp(to - from, Math.min(this.end, Math.max(1000, this.end / 1e11)), this.end);
    this.view.from = clamp((from + to - span) / 2, 0, this.end - span);
    this.view.to = this.view.from + span;
    this.draw();
    clearTimeout(this.addressTimer);
    this.addressTimer = setTimeout(() => history.replaceState(null, '',
      `#view=${Math.round(this.view.from) / SECOND},${Math.round(this.view.to) / SECOND}`), 300);
  }

  scale(factor, around = this.view.from + this.span / 2) {
    this.zoom(around - (around - this.view.from) * factor, around + (this.view.to - around) * factor);
  }

  pan(time) { this.zoom(this.view.from + time, this.view.to + time); }

  // "#view=A,B" is a view in seconds; "#t=A,B" is something to be seen with a margin.
  follow(hash) {
    const [, kind, ...times] = /^#(view|t)=([^,]+),([^,]+)$/.exec(hash) ?? [];
    const [from, to] = times.map(seconds => seconds * SECOND);
    if (!(from <= to && Number.isFinite(to - from))) return false;
    const margin = kind === 'view' ? 0 : (to - from) / 10 || Math.min(this.end / 20, SECOND / 500);
    this.zoom(from - margin, to + margin);
    return true;
  }

  draw() {
    const view = this.view;
    view.width = Math.max(1, this.surface.clientWidth);
    const traceCount = this.shownRows.filter(row => row.trace).length;
    byId('rows').style.setProperty('--trace-height', `${clamp(Math.floor(360 / traceCount), 72, 220)}px`);
    this.shownRows.forEach(row => row.draw(view));
    const height = this.surface.clientHeight, pen = clearCanvas(byId('grid'), view.width, height), rule = colour('rule');
    for (const time of multiples(timeStep(view), view.from, view.to)) fill(pen, rule, 0.7, Math.floor(xOf(view, time)), 0, 1, height);
    const lines = new Map(this.marks.map(mark => [Math.floor(xOf(view, mark.from)), mark.tone]));
    pen.setLineDash([3, 3]);
    for (const [x, tone] of [...lines].filter(([x]) => x >= 0 && x <= view.width)) {
      Object.assign(pen, { strokeStyle: toneColour(tone), globalAlpha: tone === 'plain' ? 0.45 : 0.8 });
      pen.stroke(new Path2D(`M${x + 0.5} 0V${height}`));
    }
    Object.assign(byId('window').style, { left: `${100 * view.from / this.end}%`, width: `${100 * this.span / this.end}%` });
    byId('span').textContent = this.span < this.end ? `${timeText(this.span)} of ${timeText(this.end)}` : timeText(this.end);
    this.point(null);
  }

  xAt(event) { return clamp(event.clientX - this.surface.getBoundingClientRect().left, 0, this.view.width); }

  point(event) {
    const time = event && timeOf(this.view, this.xAt(event)), tip = byId('tip');
    let spans = [];
    for (const row of this.shownRows) {
      row.reading.textContent = row.read(this.view, time);
      const box = event && row.box.getBoundingClientRect();
      if (event && event.clientY >= box.top && event.clientY < box.bottom) spans = row.spansAt(this.view, time);
    }
    byId('cursor').hidden = !event;
    tip.hidden = spans.length === 0;
    if (!event) return;
    byId('cursor').style.left = `${this.xAt(event)}px`;
    tip.replaceChildren();
    for (const { from, to, text } of spans.slice(0, 6)) {
      element('p', tip, '', `${timeText(from, from / 1e6)}${to > from ? `, for ${timeText(to - from)}` : ''}: ${text}`);
    }
    tip.style.left = `${Math.min(this.xAt(event) + 10, this.view.width - tip.offsetWidth)}px`;
    tip.style.top = `${event.clientY - this.surface.getBoundingClientRect().top + 16}px`;
  }

  listenToPointer() {
    const selection = byId('selection');
    let drag = null;
    const endDrag = () => {
      drag = null;
      selection.hidden = true;
    };
    this.surface.onpointerdown = event => {
      if (event.button === 0) drag = { x: this.xAt(event), time: timeOf(this.view, this.xAt(event)), pans: event.shiftKey };
    };
    addEventListener('pointermove', event => {
      const x = this.xAt(event);
      if (drag?.pans) {
        this.pan(drag.time - timeOf(this.view, x));
      } else if (drag) {
        selection.hidden = false;
        selection.textContent = timeText(Math.abs(timeOf(this.view, x) - drag.time));
        Object.assign(selection.style, { left: `${Math.min(x, drag.x)}px`, width: `${Math.abs(x - drag.x)}px` });
      }
      if (drag || event.target === this.surface) this.point(event);
    });
    addEventListener('pointerup', event => {
      const x = this.xAt(event), time = timeOf(this.view, x);
      if (drag && !drag.pans && Math.abs(x - drag.x) > 3) this.zoom(Math.min(time, drag.time), Math.max(time, drag.time));
      endDrag();
    });
    addEventListener('pointercancel', endDrag);
    this.surface.onpointerleave = () => this.point(null);
    this.surface.ondblclick = () => this.zoom(0, this.end);
    this.surface.addEventListener('wheel', event => {
      const sideways = event.shiftKey ? event.deltaX + event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
      if (event.ctrlKey || event.metaKey) this.scale(2 ** clamp(event.deltaY / 60, -0.7, 0.7), timeOf(this.view, this.xAt(event)));
      else if (sideways) this.pan(sideways * this.span / this.view.width);
      else return;
      event.preventDefault();
    }, { passive: false });
  }

  listenToControls() {
    const actions = {
      '+': () => this.scale(0.5), '=': () => this.scale(0.5), '-': () => this.scale(2), 0: () => this.zoom(0, this.end),
      ArrowLeft: () => this.pan(-this.span / 4), ArrowRight: () => this.pan(this.span / 4),
    };
    for (const button of document.querySelectorAll('[data-key]')) button.onclick = actions[button.dataset.key];
    byId('timeline').onkeydown = event => event.ctrlKey || event.metaKey || event.altKey || actions[event.key]?.();
    const overview = byId('overview');
    overview.onpointerdown = overview.onpointermove = event => {
      if (event.buttons === 1) this.pan(this.xAt(event) / this.view.width * this.end - this.view.from - this.span / 2);
    };
    for (const link of document.querySelectorAll('a.moment')) {
      link.onclick = event => {
        event.preventDefault();
        this.follow(link.hash);
        byId('timeline').scrollIntoView({ behavior: 'smooth', block: 'nearest' });
      };
    }
    addEventListener('hashchange', () => this.follow(location.hash));
    new ResizeObserver(() => this.surface.clientWidth !== this.view.width && this.draw()).observe(this.surface);
    matchMedia('(prefers-color-scheme: dark)').onchange = () => this.draw();
  }
}

const timeline = new Timeline(JSON.parse(byId('data').textContent));
