/** The lines of the segments, in metres east and north of the map's corner. A site is a line of no length. */
class Network {
  constructor({ unit, steps, sizes, rows }) {
    this.rows = rows;
    this.x = new Float64Array(steps.length / 2);
    this.y = new Float64Array(steps.length / 2);
    for (let vertex = 0, x = 0, y = 0; vertex < this.x.length; vertex++) {
      x += steps[2 * vertex];
      y += steps[2 * vertex + 1];
      this.x[vertex] = x * unit;
      this.y[vertex] = y * unit;
    }
    this.starts = [0];
    sizes.forEach((size, line) => this.starts.push(this.starts[line] + size));
    this.boxes = sizes.map((_, line) => this.boxOf([line]));
  }

  /** West, south, east and north of some lines. */
  boxOf(lines) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const line of lines) {
      for (let vertex = this.starts[line]; vertex < this.starts[line + 1]; vertex++) {
        box[0] = Math.min(box[0], this.x[vertex]);
        box[1] = Math.min(box[1], this.y[vertex]);
        box[2] = Math.max(box[2], this.x[vertex]);
        box[3] = Math.max(box[3], this.y[vertex]);
      }
    }
    return box;
  }

  /** The lines whose row passes a test. */
  where(test) {
    return [...this.rows.keys()].filter((line) => test(this.rows[line]));
  }

  /** A place on a line, between its two middle vertices. */
  middle(line) {
    const after = Math.floor((this.starts[line] + this.starts[line + 1]) / 2);
    return [(this.x[after - 1] + this.x[after]) / 2, (this.y[after - 1] + this.y[after]) / 2];
  }

  touches(line, [west, south, east, north]) {
    const box = this.boxes[line];
    return box[0] <= east && box[2] >= west && box[1] <= north && box[3] >= south;
  }

  distance(line, x, y) {
    let least = Infinity;
    for (let vertex = this.starts[line]; vertex < this.starts[line + 1] - 1; vertex++) {
      const [east, north] = [x - this.x[vertex], y - this.y[vertex]];
      const [dx, dy] = [this.x[vertex + 1] - this.x[vertex], this.y[vertex + 1] - this.y[vertex]];
      const share = clamp((east * dx + north * dy) / (dx * dx + dy * dy || 1), 0, 1);
      least = Math.min(least, Math.hypot(east - share * dx, north - share * dy));
    }
    return least;
  }

  /** The path of those lines that are in view. Lines that meet are joined, and steps under a pixel are skipped. */
  path(lines, view) {
    const path = new Path2D();
    const shown = view.box(20);
    let end = null;
    let pen = null;
    const finish = () => end && path.lineTo(end[0] + 0.01, end[1]); // a site needs some length to be drawn
    for (const line of lines) {
      if (!this.touches(line, shown)) continue;
      for (let vertex = this.starts[line]; vertex < this.starts[line + 1]; vertex++) {
        const point = view.toScreen(this.x[vertex], this.y[vertex]);
        if (vertex === this.starts[line] && !(end && apart(point, end) < 0.5)) {
          finish();
          path.moveTo(...(pen = point));
        } else if (apart(point, pen) >= 1) {
          path.lineTo(...(pen = point));
        }
        end = point;
      }
    }
    finish();
    return path;
  }
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function apart(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
