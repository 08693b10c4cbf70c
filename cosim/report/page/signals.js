'use strict';
// Unpacks what traces.c and logic_lanes.c wrote, and answers questions about any stretch of it.
// Times are in picoseconds.

const SECOND = 1e12;

class Unpacker {
  constructor(base64) {
    this.bytes = atob(base64);
    this.at = 0;
  }

  get done() { return this.at === this.bytes.length; }

  byte() { return this.bytes.charCodeAt(this.at++); }

  count() {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = this.byte();
      value += (byte & 127) * weight;
      if (!(byte & 128)) return value;
    }
  }

  signed() {
    const count = this.count();
    return count % 2 ? -(count + 1) / 2 : count / 2;
  }
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

class Trace {
  constructor({ step, count, base, level, frames }) {
    Object.assign(this, { step, count, level, lows: new Float64Array(count), highs: new Float64Array(count) });
    const packed = new Unpacker(frames);
    for (let i = 0, low = 0; i < count; i++) {
      low += packed.signed();
      this.lows[i] = base + low * level;
      this.highs[i] = base + (low + packed.count()) * level;
    }
  }

  // The frames that overlap [from, to), as [first, end).
  frames(from, to) {
    const first = clamp(Math.floor(from / this.step), 0, this.count - 1);
    return [first, clamp(Math.ceil(to / this.step), first + 1, this.count)];
  }

  extremes(first, end) {
    let low = Infinity, high = -Infinity;
    for (let i = first; i < end; i++) {
      low = Math.min(low, this.lows[i]);
      high = Math.max(high, this.highs[i]);
    }
    return [low, high];
  }

  // How far it moves once the first tenth of the run, with its power-up, is over.
  get liveliness() {
    const middles = this.lows.map((low, i) => (low + this.highs[i]) / 2).slice(this.count / 10).sort();
    return middles.at(-1) - middles[0];
  }

  // Rows of [time, minimum, maximum], two for each group of frames, with about `most` groups.
  envelope(from, to, most) {
    const [first, end] = this.frames(from, to), stride = Math.ceil((end - first) / most), rows = [];
    for (let i = first; i < end; i += stride) {
      const next = Math.min(i + stride, end), extremes = this.extremes(i, next);
      rows.push([Math.max(from, i * this.step), ...extremes], [Math.min(to, next * this.step), ...extremes]);
    }
    return rows;
  }
}

const [LOW, HIGH, TRAIN, GAP] = [0, 1, 2, 3], NEW_LENGTH = 63, SHARE_LEVELS = 255;

// A row of pieces, each a level, a pulse train, or a gap of which only the density is known.
// Running totals at each piece's start make any question two binary searches.
class Lane {
  constructor({ chunks, density, bucket }, end) {
    Object.assign(this, { bucket, starts: [], kinds: [], trains: new Map(), hasGaps: density !== undefined });
    if (this.hasGaps) this.readDensity(new Unpacker(density));
    let reached = 0;
    for (const [from, pieces] of chunks) {
      if (from > reached + from * Number.EPSILON * pieces.length) this.addPiece(reached, GAP);
      reached = this.readChunk(from, new Unpacker(pieces));
    }
    if (this.hasGaps && reached < end) this.addPiece(reached, GAP);
    if (this.starts.length === 0) this.addPiece(0, LOW);
    this.sumUp();
  }

  addPiece(start, kind) {
    this.starts.push(start);
    this.kinds.push(kind);
  }

  readChunk(at, packed) {
    const lengths = [];
    while (!packed.done) {
      const tag = packed.byte(), slot = tag >> 2, kind = tag & 3;
      const length = slot === NEW_LENGTH ? packed.count() : lengths[slot];
      if (slot === NEW_LENGTH) lengths.push(length);
      if (kind === TRAIN) {
        const tick = SECOND / packed.count();
        this.trains.set(this.starts.length,
          { period: packed.count() * tick, high: packed.count() * tick, rise: at - packed.count() });
      }
      this.addPiece(at, kind);
      at += length;
    }
    return at;
  }

  readDensity(packed) {
    this.density = [{ edges: 0, high: 0 }];
    for (let sum = this.density[0]; !packed.done; this.density.push(sum)) {
      sum = { edges: sum.edges + packed.count(), high: sum.high + packed.byte() / SHARE_LEVELS * this.bucket };
    }
  }

  densityUntil(time) {
    const place = time / this.bucket, index = Math.min(Math.floor(place), this.density.length - 2);
    const between = key => this.density[index][key] * (index + 1 - place) + this.density[index + 1][key] * (place - index);
    return { edges: between('edges'), high: between('high') };
  }

  // The simulator rounds edges down to a picosecond, so a train is asked one picosecond late.
  trainUntil(index, time) {
    const { period, high, rise } = this.trains.get(index);
    const periods = Math.floor((time + 1 - rise) / period), phase = time + 1 - rise - periods * period;
    return { edges: 2 * periods + (phase >= high), high: periods * high + Math.min(phase, high), level: +(phase < high) };
  }

  levelIn(index, time) {
    return this.kinds[index] === TRAIN ? this.trainUntil(index, time).level : this.kinds[index];
  }

  // What a piece adds from its start until `time`.
  within(index, time) {
    const start = this.starts[index], kind = this.kinds[index];
    if (kind <= HIGH) return { edges: 0, high: kind * (time - start), gap: 0 };
    const [a, b] = [start, time].map(at => kind === GAP ? this.densityUntil(at) : this.trainUntil(index, at));
    return { edges: b.edges - a.edges, high: b.high - a.high, gap: kind === GAP ? time - start : 0 };
  }

  sumUp() {
    [this.edges, this.high, this.gap] = [0, 0, 0].map(() => new Float64Array(this.starts.length));
    for (let i = 1; i < this.starts.length; i++) {
      const start = this.starts[i], last = this.kinds[i - 1] === TRAIN ? start - 2 : start;
      const added = this.within(i - 1, last);
      const switches = this.levelIn(i - 1, last) + this.levelIn(i, start) === 1;
      this.edges[i] = this.edges[i - 1] + added.edges + switches;
      this.high[i] = this.high[i - 1] + added.high;
      this.gap[i] = this.gap[i - 1] + added.gap;
    }
  }

  pieceAt(time) {
    let index = 0;
    for (let step = 2 ** Math.floor(Math.log2(this.starts.length)); step >= 1; step /= 2) {
      if (this.starts[index + step] <= time) index += step;
    }
    return index;
  }

  until(time) {
    const index = this.pieceAt(time), added = this.within(index, time);
    return { edges: this.edges[index] + added.edges, high: this.high[index] + added.high, gap: this.gap[index] + added.gap };
  }

  // The edges after `from` up to `to`, the share of time spent high, and whether that is exact.
  between(from, to) {
    const a = this.until(from), b = this.until(to);
    return { edges: b.edges - a.edges, share: clamp((b.high - a.high) / (to - from), 0, 1), exact: b.gap === a.gap };
  }

  // The level at `time` and how long it lasts; null in a gap.
  pulseAt(time) {
    const index = this.pieceAt(time), level = this.levelIn(index, time), train = this.trains.get(index);
    if (level === GAP) return null;
    if (train) return { level, length: level ? train.high : train.period - train.high };
    const isWhole = this.kinds[index - 1] === 1 - level && this.kinds[index + 1] === 1 - level;
    return { level, length: isWhole ? this.starts[index + 1] - this.starts[index] : null };
  }
}
